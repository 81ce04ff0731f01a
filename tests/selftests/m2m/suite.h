/* SPDX-License-Identifier: GPL-2.0 */
/* All that a mem-to-mem test program includes. */
#ifndef RVIVID_M2M_SUITE_H
#define RVIVID_M2M_SUITE_H

#include "../lib/suite.h"
#include "frames.h"

/* The node that a variant of a fixture runs on. */
struct context_choice {
	enum role role;
	enum m2m_device device;
};

#define AT(role, device)	{ role, M2M_##device }

/* Gives each test a fresh self->context. More fields for the variant may follow. */
#define CONTEXT_FIXTURE(name, ...)							\
	FIXTURE(name) { struct context *context; };					\
	FIXTURE_VARIANT(name) { struct context_choice at; __VA_ARGS__ };		\
	FIXTURE_SETUP(name)								\
	{										\
		self->context = context_open(variant->at.role, variant->at.device);	\
	}										\
	FIXTURE_TEARDOWN(name) {}

/* Each node once, and both APIs among them. */
#define THREE_NODES(fixture)					\
	VARIANT(fixture, convert, AT(CONVERT, SINGLE));		\
	VARIANT(fixture, encode_mplane, AT(ENCODE, MULTI));	\
	VARIANT(fixture, decode, AT(DECODE, SINGLE))

#define EVERY_NODE(fixture)					\
	THREE_NODES(fixture);					\
	VARIANT(fixture, convert_mplane, AT(CONVERT, MULTI));	\
	VARIANT(fixture, encode, AT(ENCODE, SINGLE));		\
	VARIANT(fixture, decode_mplane, AT(DECODE, MULTI))

/* A DQBUF for struct sleeper. It gives the buffer's LAST flag, or an error. */
static inline int dequeue_last_flag(void *queue)
{
	struct buffer buffer;

	return dqbuf(queue, &buffer) ?: (int)(buffer.v4l2.flags & V4L2_BUF_FLAG_LAST);
}

#endif
