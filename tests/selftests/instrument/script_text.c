// SPDX-License-Identifier: GPL-2.0
/* The text of a fault script, and who may write it. */
#include <linux/capability.h>
#include <sys/syscall.h>

#include "suite.h"

static int write_script(const char *text)
{
	return arm_script(DEVICE, "vid-cap", text);
}

static const char *script(void)
{
	return read_debug(DEVICE, "vid-cap", "script");
}

static int write_to(int fd, const char *text)
{
	return checked(write(fd, text, strlen(text)));
}

static int open_script(void)
{
	return open(debug_path(DEVICE, "vid-cap", "script"), O_WRONLY);
}

FIXTURE(text) { int log; };
FIXTURE_TEARDOWN(text) {}

FIXTURE_SETUP(text)
{
	device_start(DEVICE, "vid-cap vid-out", "");
	self->log = log_open();
}

TEST_F(text, reads_back_in_one_form)
{
	static const char * const cases[][2] = {
		{ "3 drop", "3 drop" },
		{ "  3   DROP  \r\n", "3 drop" },
		{ "1-5\tError;7- short 10;\n", "1-5 error\n7- short 10" },
		{ "0-/10 short\r\n\r\n2-8/3 Stall 40\r\n", "0-/10 short\n2-8/3 stall 40" },
		{ "# a; b\n4 dead # why; not\n5 source-change", "4 dead\n5 source-change" },
		{ "1 - 5 error; 7 - short 10; 8 - / 2 drop", "1-5 error\n7- short 10\n8-/2 drop" },
		{ "10\u201312\u00a0drop", "10-12 drop" },
		{ "'5 drop; 6 error'\n", "5 drop\n6 error" },
		{ "4294967295 unplug", "4294967295 unplug" },
		{ "FAIL QBUF enomem; fail reqbufs", "fail qbuf ENOMEM\nfail reqbufs EINVAL" },
		{ "\n", "" },
	};

	EXPECT_STREQ("", script());
	for_each_item(row, cases) {
		EXPECT_OK(write_script((*row)[0])) TH_LOG("'%s'", (*row)[0]);
		EXPECT_STREQ((*row)[1], script());
	}
}

TEST_F(text, mistake_is_named_and_changes_nothing)
{
	/* A rule, and the word that is wrong in it. */
	static const char * const cases[][2] = {
		{ "3 explode", "'explode'" },
		{ "3 drop twice", "'twice'" },
		{ "third drop", "'third'" },
		{ "-3 drop", "'-3'" },
		{ "5-3 drop", "'5-3'" },
		{ "0-/0 drop", "'0-/0'" },
		{ "18446744073709551619 drop", "'18446744073709551619'" },
		{ "3 short half", "'half'" },
		{ "3 stall 0", "'0'" },
		{ "3 stall 60001", "'60001'" },
		{ "fail dqbuf", "'dqbuf'" },
		{ "fail qbuf EGAD", "'EGAD'" },
		{ "3 %s%n", "'%s%n'" },
		{ "3", "" }, { "3 stall", "" }, { "fail", "" }, { "3 dr\xf6p", "" },
	};

	ASSERT_OK(write_script("9 error"));
	for_each_item(row, cases) {
		char text[64];

		snprintf(text, sizeof(text), "1 drop; %s\n", (*row)[0]);
		EXPECT_EQ(-EINVAL, write_script(text)) TH_LOG("%s", (*row)[0]);
		EXPECT_TRUE(was_logged(self->log, (*row)[1], "")) TH_LOG("%s", (*row)[0]);
		EXPECT_STREQ("9 error", script());
	}
}

TEST_F(text, action_must_suit_the_node)
{
	EXPECT_EQ(-EINVAL, arm_script(DEVICE, "vid-out", "1 short"));
	EXPECT_TRUE(was_logged(self->log, "'short'", ""));
	EXPECT_EQ(-EINVAL, arm_script(DEVICE, "vid-out", "1 source-change"));
	EXPECT_TRUE(was_logged(self->log, "'source-change'", ""));

	ASSERT_OK(arm_script(DEVICE, "vid-out", "1 drop"));
	EXPECT_STREQ("", script());
}

TEST_F(text, later_writes_to_one_file_append)
{
	int fd = open_script();

	ASSERT_OK(write_script("9 error"));
	ASSERT_LT(0, write_to(fd, "1 drop\n"));
	ASSERT_LT(0, write_to(fd, "2 dead\n"));
	EXPECT_EQ(-EINVAL, write_to(fd, "3 wrong\n"));
	EXPECT_STREQ("1 drop\n2 dead", script());
}

TEST_F(text, opened_to_append_it_keeps_its_rules)
{
	int fd = open(debug_path(DEVICE, "vid-cap", "script"), O_WRONLY | O_APPEND);

	ASSERT_OK(write_script("9 error"));
	ASSERT_LT(0, write_to(fd, "1 drop\n"));
	EXPECT_STREQ("9 error\n1 drop", script());
}

TEST_F(text, is_limited_to_4096_bytes_and_256_rules)
{
	static char text[4098];
	int fd = open_script();

	memset(text, ' ', 4096);
	memcpy(text, "1 drop", 6);
	EXPECT_OK(write_script(text));
	text[0] = '2';
	text[4096] = ' ';
	EXPECT_EQ(-EINVAL, write_script(text));
	EXPECT_TRUE(was_logged(self->log, "4097 bytes", "at most 4096"));
	EXPECT_STREQ("1 drop", script());

	text[0] = '\0';
	for (int rule = 0; rule < 256; rule++)
		append(text, "%d drop;", rule);
	EXPECT_LT(0, write_to(fd, text));
	EXPECT_EQ(-EINVAL, write_to(fd, "256 drop"));
	append(text, "256 drop");
	EXPECT_EQ(-EINVAL, write_script(text));
	EXPECT_STREQ("255 drop", strrchr(script(), '\n') + 1);
}

TEST_F(text, needs_cap_sys_admin)
{
	use_capabilities(~CAP_TO_MASK(CAP_SYS_ADMIN));
	EXPECT_EQ(-EPERM, write_script("1 drop"));
	EXPECT_STREQ("", script());
}

SUITE_MAIN(load_for_configfs())
