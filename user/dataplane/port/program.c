// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/port/program.h"

#include <bpf/bpf.h>
#include <errno.h>
#include <unistd.h>

#include "base/text.h"

#define OUR_PREFIX "srbpf_"

program_fd_t program_open(uint32_t id)
{
	return id ? bpf_prog_get_fd_by_id(id) : -ENOENT;
}

void program_close(program_fd_t *fd)
{
	if (*fd >= 0)
		close(*fd);
	*fd = -1;
}

static struct bpf_prog_info info_of(int fd)
{
	struct bpf_prog_info info = {};
	uint32_t size = sizeof(info);

	if (fd >= 0)
		bpf_obj_get_info_by_fd(fd, &info, &size);
	return info;
}

static struct bpf_prog_info info_by_id(uint32_t id)
{
	g_auto(program_fd_t) fd = program_open(id);

	return info_of(fd);
}

uint32_t program_id(enum program program)
{
	return programs ? info_of(programs->fds[program]).id : 0;
}

bool program_is_ours(uint32_t id)
{
	return g_str_has_prefix(info_by_id(id).name, OUR_PREFIX);
}

bool programs_are_siblings(uint32_t a, uint32_t b)
{
	return a && b && info_by_id(a).btf_id == info_by_id(b).btf_id;
}

char *program_describe(const char *hook, uint32_t id)
{
	g_autofree char *name = text_printable(info_by_id(id).name);

	return g_strdup_printf("%s program \"%s\" (id %u)", hook, name, id);
}
