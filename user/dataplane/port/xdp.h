/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A link's XDP hook. Netlink attaches to it, which needs neither a running daemon nor a bpffs. */
#pragma once

#include "model/objects.h"

/* Returns the id of the link's XDP program, whoever's it is; or 0. */
uint32_t xdp_program(int ifindex);
/* The mode of srbpf's program on the link, whichever daemon loaded it; or HOOK_TC. */
enum hook_mode xdp_mode(int ifindex);
/* The same, for the current program alone. */
enum hook_mode xdp_current_mode(int ifindex);
/* If another tool's program holds the hook, says so in a new string. Otherwise returns NULL. */
char *xdp_holder(int ifindex);

/* Each returns NULL, or else why not, newly allocated. Nobody else's program is ever replaced. */

/* Replaces srbpf's program in the same mode atomically. */
char *xdp_attach(int ifindex, enum hook_mode mode);
char *xdp_detach(int ifindex);

/*
 * Makes an earlier program, which the driver will not let go of, pass every frame of the link.
 * Returns false if it goes on forwarding.
 */
bool xdp_disarm_earlier(int ifindex);
