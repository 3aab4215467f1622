/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* srbpf's programs as filters of a clsact qdisc. `side` is PROGRAM_TC or PROGRAM_EGRESS. */
#pragma once

#include "dataplane/port/program.h"
#include "kernel/filters.h"

/* Returns an array of struct tc_filter, including those of other tools. */
GArray *clsact_list(int ifindex, enum program side);
/* These return the first filter with this program, and the first of another tool; or NULL. */
const struct tc_filter *clsact_find(const GArray *filters, uint32_t id);
const struct tc_filter *clsact_first_foreign(const GArray *filters);
/* Whether there is a filter with this program, and none of another tool's before it. */
bool clsact_leads(const GArray *filters, uint32_t id);

/* Makes the qdisc, unless it is there. Returns 0 or a negative errno. */
int clsact_make(int ifindex);

/* Each returns NULL, or else why not, newly allocated. */

/* Puts a program as far in front as the other tools' filters allow. */
char *clsact_put(int ifindex, enum program side, uint32_t id);
char *clsact_remove(int ifindex, enum program side, const struct tc_filter *filter);
