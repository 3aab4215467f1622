/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Offers the SR routes of a routing table in Linux's terms, be it the kernel's or zebra's. Offers
 * them anew when a link, an address or the tunnel source changes, since lines spell those out.
 */
#pragma once

#include "feed/driver.h"
#include "kernel/mirror.h"

struct importer;

/* The route of a key, or NULL. It need last only until the next call. */
typedef const struct kernel_route *route_finder(const struct route_key *key, void *table);

/* Why only the kernel may forward by a route that srbpf could, newly allocated; or NULL. */
typedef char *route_objection(const struct route_key *key, const struct kernel_route *route);

struct importer *importer_new(struct running_feed *feed, route_finder *find, void *table);
void importer_set_objection(struct importer *importer, route_objection *objection);
/* Leaves the offers as they are. */
void importer_free(struct importer *importer);

/* Offers or withdraws what the table now has for a key. */
void importer_read(struct importer *importer, const struct route_key *key);
/* The same for every key that had an SR route. */
void importer_read_again(struct importer *importer);
