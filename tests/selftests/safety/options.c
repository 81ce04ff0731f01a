// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "options.h"

static __thread uint64_t state;

bool is_long_form(void)
{
	return atoi(getenv("SAFETY_LONG") ?: "0");
}

void choose_random_stream(uint64_t stream)
{
	state = (atoll(getenv("SAFETY_SEED") ?: "1") * 1000003 + stream) * 0x9e3779b97f4a7c15 | 1;
}

uint32_t random_below(uint32_t limit)
{
	if (!state)
		choose_random_stream(0);
	state ^= state << 13;
	state ^= state >> 7;
	state ^= state << 17;
	return (state >> 32) * limit >> 32;
}

bool one_in(uint32_t chances)
{
	return !random_below(chances);
}
