/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Feeds: sources of objects other than the operator. */
#pragma once

#include "model/objects.h"

/* X(ID, name, help): `feed add name` runs the name##_driver of feed/driver.h. */
/* clang-format off */
#define FEED_TYPES(X) \
	X(KERNEL, kernel, "the SR routes that FRR or ip(8) put into the kernel") \
	X(FPM, fpm, "the same, from zebra's dplane_fpm_nl") \
	X(BGP, bgp, "candidate paths from a controller (RFC 9830)")
/* clang-format on */

enum feed_type {
#define X(id, ...) FEED_##id,
	FEED_TYPES(X)
#undef X
	FEED_TYPE_COUNT,
};

enum {
	DEFAULT_FEED_HOLD = 120,
	DEFAULT_BGP_KEEPALIVE = 30,
	DEFAULT_BGP_PATHS = 65536,
	MAX_MD5_SECRET_BYTES = 80, /* Linux's */
};

struct bgp_settings {
	uint32_t local_as, peer_as;
	struct addr router_id;
	struct addr source;
	char dev[IF_NAMESIZE]; /* the link of a link-local peer */
	uint32_t ttl_security; /* the most hops that the peer may be away, or 0 for any */
	bool passive;
	bool ignore_unknown;
	bool md5;
	char *secret, *secret_file; /* with `md5` and neither, the secret is the one in force */
	uint32_t keepalive;
	uint32_t max_paths;
};

struct feed {
	struct object object;
	enum feed_type type;
	struct addr peer;
	uint32_t hold; /* seconds for which its objects outlast their source */
	struct addr listen;
	uint32_t port;
	struct bgp_settings bgp;
};

/* Whether it is from the kernel feed, and so does what the kernel would do anyway. */
static inline bool object_is_in_kernel(const struct object *object)
{
	return g_strcmp0(object->origin, "kernel") == 0;
}
