/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Loaded BPF programs, by id. A name tells srbpf's from other tools', but only the id tells the
 * current program from that of an earlier daemon.
 */
#pragma once

#include <stdbool.h>

#include "dataplane/maps/loader.h"

/* Returns the id of the current program, or 0 while none is loaded. */
uint32_t program_id(enum program program);
bool program_is_ours(uint32_t id);
/* Whether both were loaded together, and so share their maps. */
bool programs_are_siblings(uint32_t a, uint32_t b);
/* Returns a new string such as `XDP program "firewall" (id 7)`. */
char *program_describe(const char *hook, uint32_t id);

/* A descriptor, for g_auto(); or a negative errno. */
typedef int program_fd_t;
program_fd_t program_open(uint32_t id);
void program_close(program_fd_t *fd);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(program_fd_t, program_close)
