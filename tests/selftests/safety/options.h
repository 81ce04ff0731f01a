/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The length of a test, and its random numbers. In the environment,
 * SAFETY_LONG=1 chooses the long forms, and SAFETY_SEED=N another seed.
 */
#ifndef RVIVID_SAFETY_OPTIONS_H
#define RVIVID_SAFETY_OPTIONS_H

#include <stdbool.h>
#include <stdint.h>

#include "kselftest.h"

bool is_long_form(void);
#define SHORT_OR_LONG(in_short, in_long)	(is_long_form() ? (in_long) : (in_short))

/* Each thread has a sequence of its own, at first that of stream 0. */
void choose_random_stream(uint64_t stream);
uint32_t random_below(uint32_t limit);
bool one_in(uint32_t chances);

#define any_of(array)	((array)[random_below(ARRAY_SIZE(array))])

#endif
