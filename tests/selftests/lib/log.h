/* SPDX-License-Identifier: GPL-2.0 */
/* The module's lines in the kernel's log. */
#ifndef RVIVID_LOG_H
#define RVIVID_LOG_H

#include <stdbool.h>

/* Returns a descriptor that will read what is logged from now on. */
int log_open(void);
/* Returns the module's next line, or NULL. The next call reuses the text. */
const char *log_next(int log);
/* Reads all that is new. Whether one of the module's lines has both texts in it. */
bool was_logged(int log, const char *text, const char *more_text);

#endif
