// SPDX-License-Identifier: GPL-2.0
#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "configfs.h"
#include "system.h"

static __thread char answer[16384];

static const char *path_of(const char *instance, const char *attribute)
{
	static __thread char path[PATH_MAX];

	snprintf(path, sizeof(path), CONFIGFS "/%s/%s", instance, attribute);
	return path;
}

static char *read_answer(const char *path)
{
	int length = read_text(path, answer, sizeof(answer));

	must(length >= 0);
	if (length && answer[length - 1] == '\n')
		answer[length - 1] = '\0';
	return answer;
}

/* Cuts the next line off @text, and returns it. */
static char *next_line(char **text)
{
	return strsep(text, "\n");
}

/* Returns the rest of a line that starts with the words in @key, or NULL. */
static const char *after_key(const char *line, const char *key)
{
	size_t length = strlen(key);

	return !strncmp(line, key, length) && line[length] == ' ' ? line + length + 1 : NULL;
}

void remove_all_instances(void)
{
	DIR *folder = opendir(CONFIGFS);
	struct dirent *entry;

	if (!folder)
		return;
	while ((entry = readdir(folder)))
		if (entry->d_type == DT_DIR && entry->d_name[0] != '.')
			must(!instance_remove(entry->d_name));
	closedir(folder);
}

static pid_t main_process;

/* An instance would keep the next program from unloading the module. */
static void clean_up(void)
{
	if (getpid() == main_process)
		remove_all_instances();
}

void load_for_configfs(void)
{
	remove_all_instances();
	module_load("rvivid", "n_devs=0");
	main_process = getpid();
	atexit(clean_up);
}

void instance_make(const char *instance)
{
	instance_remove(instance);
	must(!mkdir(path_of(instance, ""), 0755));
}

void instance_start(const char *instance, const char *settings)
{
	char *copy = strdup(settings), *rest = copy, *value;

	instance_make(instance);
	while (*settings && (value = strsep(&rest, ";"))) {
		const char *attribute = strsep(&value, "=");

		must(value && !set_attribute(instance, attribute + strspn(attribute, " "), value));
	}
	must(!set_attribute(instance, "enable", "1"));
	free(copy);
}

int instance_remove(const char *instance)
{
	return checked(rmdir(path_of(instance, "")));
}

int set_attribute(const char *instance, const char *attribute, const char *text)
{
	return write_text(path_of(instance, attribute), text);
}

const char *get_attribute(const char *instance, const char *attribute)
{
	return read_answer(path_of(instance, attribute));
}

const char *instance_path(const char *instance, const char *node)
{
	char *text = read_answer(path_of(instance, "devices"));
	const char *path = NULL;

	while (text && !path)
		path = after_key(next_line(&text), node);
	return path;
}

int instance_open_file(const char *instance, const char *node, int flags)
{
	const char *path = instance_path(instance, node);

	must(path);
	return checked(open(path, flags));
}

struct node *instance_open(const char *instance, const char *node, enum v4l2_buf_type type)
{
	return queue_on_file(instance_open_file(instance, node, O_RDWR), type);
}

const char *debug_path(const char *instance, const char *node, const char *file)
{
	static __thread char path[PATH_MAX];

	snprintf(path, sizeof(path), DEBUGFS "/%.64s/%s/%s", get_attribute(instance, "name"), node,
		 file);
	return path;
}

int arm_script(const char *instance, const char *node, const char *script)
{
	return write_text(debug_path(instance, node, "script"), script);
}

const char *read_debug(const char *instance, const char *node, const char *file)
{
	return read_answer(debug_path(instance, node, file));
}

const char *queue_state(const char *instance, const char *node, enum direction direction,
			const char *key)
{
	const char *heading = direction == OUTPUT ? "queue output" : "queue capture";
	char *text = read_answer(debug_path(instance, node, "state"));

	while (text && strcmp(next_line(&text), heading))
		;
	while (text) {
		const char *line = next_line(&text);

		if (after_key(line, "queue"))
			break;
		if (after_key(line, key))
			return after_key(line, key);
	}
	return "";
}
