// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "log.h"
#include "system.h"

int log_open(void)
{
	int log = open("/dev/kmsg", O_RDONLY | O_NONBLOCK);

	must(log >= 0 && lseek(log, 0, SEEK_END) >= 0);
	return log;
}

const char *log_next(int log)
{
	static char record[8192];
	int length;

	while ((length = read(log, record, sizeof(record) - 1)) > 0) {
		const char *message;

		record[length] = '\0';
		*strchrnul(record, '\n') = '\0';
		message = strstr(record, ";rvivid");
		if (message)
			return message + 1;
	}
	return NULL;
}

bool was_logged(int log, const char *text, const char *more_text)
{
	bool is_found = false;
	const char *line;

	while ((line = log_next(log)))
		is_found |= strstr(line, text) && strstr(line, more_text);
	return is_found;
}
