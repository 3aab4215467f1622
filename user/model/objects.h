/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* What can be configured. A field left at zero was not given. */
#pragma once

#include <glib.h>
#include <net/if.h>

#include "base/addr.h"
#include "behaviors.h"
#include "capacity.h"
#include "model/kinds.h"

/* The first member of every object. An object never changes once it is in the model. */
struct object {
	enum kind kind;
	unsigned int shares; /* its holders besides the first: see object_share() */
	char *name;	     /* its identity within the kind: "fc00::1", "10.0.0.0/8 table 7" */
	char *line;	     /* the command that makes it; equal objects have equal lines */
	char *secret;	     /* words that complete the line, and are never shown; or NULL */
	const char *origin;  /* the feed that it is from, interned; NULL if it is configured */
	void *installed;     /* belongs to the data plane */
};

/* A Linux routing table, by number or by the name of its VRF. Neither means the main table. */
struct table_name {
	uint32_t id;
	char vrf[IF_NAMESIZE];
};

/* A label as it was given: its value or its index in an SRGB, with these bits. */
typedef uint32_t label_t;

enum {
	LABEL_GIVEN = 1 << 24, /* tells label 0 from none */
	LABEL_INDEX = 1 << 25,
	LABEL_ENTROPY = 1 << 26, /* stands for an indicator and an entropy label (RFC 6790) */
	LABEL_VALUE = LABEL_GIVEN - 1,
};

/* An SRv6 SID or a label; or, while it is to be allocated, neither. */
struct segment {
	struct addr sid;
	uint8_t zero[3];
	label_t label;
	bool given;
};

struct nexthop {
	struct addr via; /* none: Ethernet frames go out of `dev` as they are */
	char dev[IF_NAMESIZE];
	bool udp;	 /* it is reached by MPLS over UDP, and has no `dev` */
	uint32_t weight; /* 1 if not given */
	GArray *srgb;	 /* of struct label_range; NULL or empty if it is the same as this node's */
	bool backup;	 /* used only while no primary next hop is usable */
	GArray *repair;	 /* of struct segment, pushed on what goes to it; may be NULL */
	GArray *stack;	 /* of label_t, in place of the common labels; may be NULL */
	bool midpoint;	 /* it owns the active segment, which is skipped while it is down */
	/* It owns the Prefix-SID, and has asked for one of these. */
	bool php;
	bool explicit_null;
};

enum encap_mode {
	MODE_ENCAPS,
	MODE_ENCAPS_RED,
	MODE_INSERT,
};

/* One more segment list, with an equal share of the flows. */
struct other_list {
	GArray *segments;
};

/* Where traffic goes: along segments or under labels, over given next hops or else by the FIB. */
struct target {
	GArray *segments; /* of struct addr, in travel order */
	GArray *others;	  /* of struct other_list; may be NULL */
	enum encap_mode mode;
	struct addr source;
	uint32_t hmac; /* the key to sign with */
	bool compress;
	GArray *labels; /* of label_t, in travel order */
	bool control_word;
	bool flow_label;
	GArray *nexthops; /* of struct nexthop */

	/* Or else into a policy: by its name, or by colours and an endpoint. */
	char *policy;
	GArray *colors; /* of uint32_t */
	struct addr endpoint;
	uint32_t color_only; /* the type of RFC 9256 §8.8.1 */
	struct segment service;
};

enum {
	DEFAULT_HOP_LIMIT = 64,
	DEFAULT_OAM_RATE = 100,
	DEFAULT_PMTU_AGE = 600, /* RFC 8201 §4 */
};

struct srv6 {
	struct object object;
	struct addr source;
	uint32_t hop_limit;
	uint32_t oam_rate;
	uint32_t pmtu_age; /* seconds */
};

enum role {
	ROLE_CORE,
	ROLE_EDGE,
};

enum hook_mode {
	HOOK_AUTO,
	HOOK_NATIVE,
	HOOK_GENERIC,
	HOOK_TC,
};

struct interface {
	struct object object;
	char name[IF_NAMESIZE];
	enum role role;
	enum hook_mode mode;
	struct table_name table;
	bool transit;
	bool hmac_required;
};

struct locator {
	struct object object;
	char *name;
	struct prefix prefix;
	uint32_t block_bits;
	uint32_t function_bits;
	uint32_t algorithm;
};

/* How the SIDs within a prefix are built (RFC 9800 §6.1). */
struct structure {
	struct object object;
	struct prefix prefix;
	uint32_t block_bits;
	uint32_t node_bits;
	uint32_t function_bits;
	uint32_t flavors;
};

enum {
	/* In `behavior`, until the SID is normalised: it was given by its uSID name. */
	BEHAVIOR_MICRO = 1 << 8
};

struct sid {
	struct object object;
	struct prefix prefix; /* none until it is allocated */
	enum behavior behavior;
	struct table_name home; /* the table in which the SID itself is found */
	struct table_name table;
	char *bridge;
	struct target target;
	uint32_t flavors;
	struct prefix target_block; /* RFC 9800 §7 */
	bool hmac_required;
	char *locator; /* that it was allocated from */
};

struct route {
	struct object object;
	struct prefix prefix;
	struct table_name table;
	struct target target;
	uint32_t mtu; /* of the packet with its encapsulation */
};

struct behavior_info {
	const char *name;
	const char *micro_name;
	enum binding binding;
	unsigned int payloads;
	unsigned int flavors;
	const char *summary;
};

extern const struct behavior_info behaviors[BEHAVIOR_COUNT];
extern const char *const hook_mode_names[];
/* By the number of the bit. */
extern const char *const flavor_names[];

struct object *object_new(enum kind kind);
/* Adds a holder, as when a feed's RIB and the model both have it. Each calls object_free(). */
struct object *object_share(struct object *object);
void object_free(struct object *object);
typedef struct object object_t;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(object_t, object_free)
/* Whether an object makes sense by itself, whatever else is configured. */
bool object_check(const struct object *object, GError **error);
