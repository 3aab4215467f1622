/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * What each router says of itself, out of either of FRR's databases. Addresses stay text, borrowed
 * from the JSON: they are checked when objects are built from them. What a router lacks is 0 or
 * NULL.
 */
#pragma once

#include "feed/topology/frr_json.h"
#include "kernel/mirror.h"

enum {
	FRR_IPV4,
	FRR_IPV6,
	FRR_FAMILIES,
};

/* One direction of a link. */
struct frr_adjacency {
	struct frr_router *neighbor;
	const char *lan; /* the pseudonode between the two */
	const char *local[FRR_FAMILIES], *remote[FRR_FAMILIES];
	json_int_t metric, te_metric, delay, label;
	const char *sid;
	GArray *groups, *srlgs; /* of uint32_t */
	bool paired;		/* with the other direction */
};

struct frr_router {
	const char *hostname;
	const char *router_id[FRR_FAMILIES];
	char *system_id;
	const char *name; /* of its node */
	bool self, overload;
	json_int_t srgb_base, srgb_size;
	struct {
		const char *prefix;
		json_int_t index;
		bool php;
	} node_sid;
	const char *locator, *sid;
	struct {
		json_int_t block, node, function;
	} usid;
	GPtrArray *prefixes;
	GArray *adjacencies;
};

struct frr_database {
	json_t *root;
	GPtrArray *routers;
	bool tells_overload;
	const char *links_need; /* what to look at if it has no link */
	json_t *warnings;	/* borrowed */
	GError *error;		/* the first; the readers go on, and find nothing in a bad field */
};

typedef struct frr_database frr_database_t;

struct frr_database *frr_database_read(GBytes *file, json_t *warnings, GError **error);
void frr_database_free(struct frr_database *database);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(frr_database_t, frr_database_free)

/* The interface of this host that has an address, or NULL. */
const struct link *link_with_address(const char *address);

/* The readers: of `show isis mpls-te database json`, and of `show isis database detail json`. */
void frr_ted_read(struct frr_database *database);
void frr_lsdb_read(struct frr_database *database, const char *hostnames);

/* For the readers. An adjacency is good until the router gets another. */
struct frr_router *frr_add_router(struct frr_database *database);
struct frr_adjacency *frr_add_adjacency(struct frr_router *router, struct frr_router *neighbor);
/* One word of an administrative group, whose lowest bit is group `first`. */
void frr_add_groups(struct frr_adjacency *adjacency, unsigned int first, uint32_t word);
void frr_add_srlg(struct frr_adjacency *adjacency, uint32_t srlg);
/* A primary Adj-SID. That of IPv4 is preferred. */
void frr_consider_label(struct frr_adjacency *adjacency, json_int_t label, bool ipv6);
/* A Node-SID of algorithm 0. The first is kept. */
void frr_consider_node_sid(struct frr_router *router, const char *prefix, json_int_t index,
			   bool no_php, bool explicit_null);
