/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* SR Policies and their candidate paths (RFC 9256), and rules that steer flows. */
#pragma once

#include "model/constraints.h"
#include "model/monitor.h"
#include "model/validation.h"

struct policy {
	struct object object;
	char *name;
	uint32_t color;
	struct addr endpoint; /* may be the null endpoint: 0.0.0.0 or :: */
	struct segment bsid;
	char *locator; /* that an SRv6 BSID is allocated from */
	bool drop_upon_invalid;
};

/* §2.3 */
enum protocol_origin {
	ORIGIN_PCEP = 10,
	ORIGIN_BGP = 20,
	ORIGIN_CONFIGURATION = 30,
};

/* §2.4 */
struct originator {
	uint32_t asn;
	struct addr address;
	uint8_t zero[3];
};

/* It has segments or labels; or, in a composite path, the colour of a constituent policy. */
struct segment_list {
	GArray *segments;
	GArray *labels;
	uint32_t color;
	uint32_t weight;
};

/* Which plain IP packets get an explicit null under a list of labels, as in RFC 9830 §2.4.5. */
enum enlp {
	ENLP_AUTO,
	ENLP_IPV4,
	ENLP_IPV6,
	ENLP_BOTH,
	ENLP_NONE,
	ENLP_COUNT,
};

extern const char *const enlp_names[ENLP_COUNT + 1];

struct path {
	struct object object;
	char *policy;
	uint32_t preference;
	uint32_t protocol_origin;
	struct originator originator;
	uint32_t discriminator;
	char *name;
	/* It makes its policy drop upon invalid, whether or not this path is valid. */
	bool drop_upon_invalid;
	GArray *lists; /* of struct segment_list */
	/* Or else a list is computed (§5.2), to the node `to` or to the endpoint's node. */
	bool dynamic;
	GQuark to;
	struct constraints constraints;
	/* How each list of segments is pushed. */
	enum encap_mode mode;
	struct addr source;
	uint32_t hmac;
	bool compress;
	enum enlp enlp;
	struct monitor monitor;
};

struct port_range {
	uint16_t from, to; /* both 0 for any */
};

struct rule {
	struct object object;
	uint32_t priority;
	struct prefix from, to;
	char iif[IF_NAMESIZE];
	struct table_name table;
	uint32_t protocol; /* this and `dscp` are one more than their value, or 0 for any */
	uint32_t dscp;
	struct port_range sport, dport;
	struct target target;
};

bool path_is_composite(const struct path *path);
/* §2.9: negative if `a` is preferred. */
int path_compare(const struct path *a, const struct path *b);
/* A target for one list, which borrows its arrays. */
struct target path_target(const struct path *path, const struct segment_list *list);

/* The path's policy, or NULL if the validation context does not see it. */
const struct policy *path_policy(const struct path *path, const struct validation *validation);

/* Each of these, in binding_loop.c, refuses what would send packets back into the same policy. */
bool path_is_loop_free(const struct path *path, struct validation *validation, GError **error);
/* For the target of a SID or a label, which is a binding SID in all but name. */
bool binding_is_loop_free(const struct target *target, struct validation *validation,
			  GError **error);

/* Lookups in the validation context's index of policies. Each returns NULL if there is no match. */
const struct policy *validation_policy(struct validation *validation, uint32_t color,
				       const struct addr *endpoint,
				       const struct policy *other_than);
const struct policy *validation_bound_policy(struct validation *validation,
					     const struct segment *bsid,
					     const struct policy *other_than);
/* Of struct path. */
const GSList *validation_paths(struct validation *validation, const char *policy);
