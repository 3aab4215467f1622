/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Puts the SR routes of a Linux routing table, the kernel's or zebra's, in a feed's RIB. The
 * objects name interfaces and source addresses, so they are built again when a link, an address or
 * the tunnel source changes.
 */
#pragma once

#include "feed/driver.h"
#include "kernel/mirror.h"

struct importer;

/* The route of a key, or NULL. It need last only until the next call. */
typedef const struct kernel_route *route_finder(const struct route_key *key, void *table);

/* Why a route that srbpf could forward by must be left to the kernel, newly allocated; or NULL. */
typedef char *route_objection(const struct route_key *key, const struct kernel_route *route);

struct importer *importer_new(struct running_feed *feed, route_finder *find, void *table);
void importer_set_objection(struct importer *importer, route_objection *objection);
/* Leaves the RIB as it is. */
void importer_free(struct importer *importer);

/* Puts in the RIB what the table now has for a key, or withdraws the entry. */
void importer_read(struct importer *importer, const struct route_key *key);
/* The same for every key that had an SR route. */
void importer_read_again(struct importer *importer);
