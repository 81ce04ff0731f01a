/* SPDX-License-Identifier: GPL-2.0 */
#ifndef MEDIA_HELPERS_V4L2_H
#define MEDIA_HELPERS_V4L2_H

#include <linux/mutex.h>
#include <media/media-device.h>
#include <media/media-request.h>
#include <media/v4l2-dev.h>

void media_helper_node_set_standards(struct video_device *vdev, v4l2_std_id standards);
void media_helper_node_disable_ioctl(struct video_device *vdev, unsigned int number);
struct mutex *media_helper_control_lock_new(struct lock_class_key *key);
void media_helper_control_lock_free(struct mutex *mutex);
bool media_helper_graph_is_unused(struct media_device *mdev, struct media_devnode *devnode);
int media_helper_request_lock(struct media_request *req);
void media_helper_request_unlock(struct media_request *req);
void media_helper_request_get(struct media_request *req);

#endif
