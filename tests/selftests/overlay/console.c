// SPDX-License-Identifier: GPL-2.0
/* The framebuffer cannot show a console, and so must not take it. */
#include <glob.h>

#include "suite.h"

TEST(console_stays_unbound)
{
	struct screen screen = screen_open(node_open(DEVICE_SINGLE, OUTPUT));
	struct fb_con2fbmap map = { .console = 1, .framebuffer = -1 };
	glob_t names = {};

	ASSERT_OK(xioctl(screen.fd, FBIOGET_CON2FBMAP, &map));
	EXPECT_NE(screen.number, map.framebuffer);

	ASSERT_OK(glob("/sys/class/vtconsole/*/name", 0, NULL, &names));
	for (size_t i = 0; i < names.gl_pathc; i++) {
		char *path = names.gl_pathv[i], name[64];

		ASSERT_LT(0, read_text(path, name, sizeof(name)));
		memcpy(strrchr(path, '/'), "/bind", strlen("/bind"));
		if (strstr(name, "frame buffer"))
			EXPECT_EQ(0, read_number(path, ""));
	}
}

SUITE_MAIN(load_overlays())
