/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Turns what libbpf and the verifier say into words for an operator. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Starts to keep libbpf's warnings, and forgets those so far. */
void diagnose_begin(void);
void diagnose_load(int err, GError **error);
/* The kernel's own words for a refused netlink request if it gave any, or else those for `err`. */
char *diagnose_netlink(int err);
