/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The network that paths are computed over, and what this node does with it. */
#pragma once

#include "model/constraints.h"
#include "model/monitor.h"
#include "model/validation.h"

enum {
	MAX_NODES = 16384,
	MAX_TOPOLOGY_LINKS = 131072,
	MAX_METRIC = (1 << 24) - 1,
	MAX_SET = 64, /* affinities, SRLGs, or anything excluded */
	MAX_NODE_PREFIXES = 1024,
	MIN_FLEX_ALGORITHM = 128,
	MAX_ALGORITHM = 255,
};

/* How a node is reached in one algorithm. Any of its SIDs may be missing. */
struct node_sids {
	uint32_t algorithm;
	struct addr sid;
	struct prefix locator;
	label_t label;
};

struct topology_node {
	struct object object;
	GQuark name;
	bool self;
	bool overload; /* paths may begin and end at it, but do not cross it */
	struct node_sids spf;
	GArray *algorithms; /* of struct node_sids: the others that it takes part in */
	GArray *srgb;	    /* empty for the same as ours */
	bool php;
	GArray *prefixes; /* the label stands for the first */
};

/*
 * Arrays of two have a value for each direction, the first from `ends[0]`. One metric serves both.
 */
struct topology_link {
	struct object object;
	GQuark ends[2];
	uint32_t id;			    /* tells parallel links apart */
	GArray *metric, *te_metric, *delay; /* the last two are 0 in a direction that has none */
	GArray *sids, *labels;
	GArray *affinities, *srlgs;
	GArray *one_way_affinities[2]; /* what each direction has besides `affinities` */
	bool down;
	/* The next hop, if one end is this node. */
	struct addr via;
	char dev[IF_NAMESIZE];
};

/* A Flexible Algorithm's definition. */
struct flex_algorithm {
	struct object object;
	uint32_t number;
	struct constraints constraints;
};

enum template_scope {
	TEMPLATE_DYNAMIC,
	TEMPLATE_FED,
	TEMPLATE_BOTH,
};

/*
 * Makes an on-demand policy for each endpoint that its colour is used with, or gives settings to
 * the paths from a feed.
 */
struct template
{
	struct object object;
	uint32_t color;
	enum template_scope applies_to;
	bool drop_upon_invalid;
	struct constraints constraints;
	enum encap_mode mode;
	uint32_t hmac;
	bool compress;
	struct monitor monitor;
};

/* What a repair protects against. The last three also cover the link. */
enum protection {
	PROTECT_NONE,
	PROTECT_LINK,
	PROTECT_SRLG,
	PROTECT_NODE,
	PROTECT_NODE_SRLG,
};

struct ti_lfa {
	struct object object;
	enum protection protect;
};

struct microloop {
	struct object object;
	uint32_t delay_ms;
};

/* NULL if it takes no part in that algorithm. */
const struct node_sids *node_sids(const struct topology_node *node, uint32_t algorithm);
