/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Which routing table a name or a link stands for. */
#pragma once

#include "kernel/mirror.h"
#include "model/kind.h"

/* Returns 0 for the name of a VRF that does not exist. */
uint32_t table_named(const struct table_name *name);
char *table_missing(const struct table_name *name);

/* The table in which the kernel routes what arrives on `link`. */
uint32_t table_of_kernel(const struct link *link);
/* The table in which srbpf routes what arrives on the link. */
uint32_t table_of_link(int ifindex);

/* Borrows a hash table, or NULL, from the ifindex of each upper device to its port's slot. */
void table_set_ports_below(GHashTable *slots);

/* The slot of the port that serves a device above it, or NO_PORT. */
uint32_t table_port_below(int ifindex);
