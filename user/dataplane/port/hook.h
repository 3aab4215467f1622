/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Keeps srbpf's tc programs first on a link: at tcx where the kernel has it, and else as filters.
 * Whatever ran before them could accept a packet, and the kernel would route it unseen.
 */
#pragma once

#include "dataplane/port/program.h"

/* Appends the ids of earlier programs at the link's tc ingress to an array of uint32_t. */
void hook_tc_programs(int ifindex, GArray *ids);

/* `side` is PROGRAM_TC or PROGRAM_EGRESS. Each returns NULL, or else why not, newly allocated. */

/* Checks that the current program is the first that a packet meets. */
char *hook_tc_lapse(int ifindex, enum program side);
/*
 * Leaves the previous program behind the new one, to finish what the previous XDP began. A filter
 * at priority 1 may stay in front, which is no failure here.
 */
char *hook_tc_attach(int ifindex, enum program side);

void hook_tc_detach_previous(int ifindex);
/* Detaches from tc and from XDP. Returns whether there was anything to detach. */
bool hook_detach(int ifindex, char **failure);
