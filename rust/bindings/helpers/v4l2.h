/* SPDX-License-Identifier: GPL-2.0 */
#ifndef MEDIA_HELPERS_V4L2_H
#define MEDIA_HELPERS_V4L2_H

#include <linux/mutex.h>
#include <media/media-device.h>
#include <media/media-request.h>
#include <media/v4l2-ctrls.h>
#include <media/v4l2-dev.h>
#include <media/v4l2-fh.h>

void media_helper_node_set_standards(struct video_device *vdev, v4l2_std_id standards);
void media_helper_node_disable_ioctl(struct video_device *vdev, unsigned int number);
void media_helper_node_log_ioctl(struct video_device *vdev, unsigned int command, int result);
bool media_helper_event_is_pending(struct v4l2_fh *fh);
size_t media_helper_event_count_subscriptions(struct v4l2_fh *fh);
int media_helper_event_wait(struct v4l2_fh *fh, const bool *is_connected);
struct mutex *media_helper_control_lock_new(struct lock_class_key *key);
void media_helper_control_lock_free(struct mutex *mutex);
size_t media_helper_control_payload_size(const struct v4l2_ctrl *ctrl);
size_t media_helper_controls_size_in_request(const struct v4l2_ctrl_handler *handler);
bool media_helper_graph_is_unused(struct media_device *mdev, struct media_devnode *devnode);
int media_helper_request_lock(struct media_request *req);
void media_helper_request_unlock(struct media_request *req);
void media_helper_request_get(struct media_request *req);

#endif
