/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * A feature is a part of the data plane that has work to do at a sync, beyond installing objects.
 * sync.c and dataplane.c run these hooks, and know no feature by name.
 */
#pragma once

#include <stdint.h>

#include "maps.h"

/* Every member is optional. */
struct feature {
	/* Before the first object is installed, and after the last is uninstalled. */
	void (*start)(void);
	void (*stop)(void);
	/* Asks the kernel for what it does not announce: each second, and before a commit. */
	void (*poll)(void);
	/* Builds what depends on all its objects together, once those are installed. */
	void (*compile)(void);
	/* Returns the NODE_* bits that turn it on in the programs: none unless it is configured. */
	uint32_t (*modes)(void);
	/* Writes its settings, which may refer to anything that is in the maps. */
	void (*publish)(struct settings *settings);
	/* Called when every change has reached the maps. */
	void (*written)(void);
	/* Called once a second. */
	void (*tick)(void);
};

/*
 * The one list of features: X(name) stands for name##_feature. They compile in this order, and stop
 * in the reverse order.
 */
/* clang-format off */
#define FEATURES(X) \
	X(srv6) \
	X(mpls) \
	X(udp_tunnel) \
	X(domain) \
	X(hmac) \
	X(vpn_address) \
	X(proxy) \
	X(topology) \
	X(mac) \
	X(trace) \
	X(counter_index) \
	X(ip_rule) \
	X(color) \
	X(rule) \
	X(onward)
/* clang-format on */

#define X(name) extern const struct feature name##_feature;
FEATURES(X)
#undef X
