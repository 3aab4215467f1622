// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/tuning.h"

#include "base/collections.h"
#include "kernel/device.h"
#include "kernel/ethtool.h"

/* What a driver does not tell stays zero. */
struct tuning {
	unsigned int mtu;
	unsigned int is_up;
	struct ethtool_channels channels;
	struct ethtool_ringparam rings;
	uint32_t features[FEATURE_BLOCKS];
};

static unsigned int digest_one(struct mnl_socket *socket, const struct link *link)
{
	g_autofree struct ethtool_gfeatures *state =
		g_malloc0(sizeof(*state) + FEATURE_BLOCKS * sizeof(state->features[0]));
	struct tuning tuning = {
		.mtu = link->mtu,
		.is_up = link->flags & IFF_UP,
		.channels.cmd = ETHTOOL_GCHANNELS,
		.rings.cmd = ETHTOOL_GRINGPARAM,
	};

	*state = (struct ethtool_gfeatures){ .cmd = ETHTOOL_GFEATURES, .size = FEATURE_BLOCKS };
	if (socket) {
		ethtool_ask(socket, link->name, &tuning.channels);
		ethtool_ask(socket, link->name, &tuning.rings);
		ethtool_ask(socket, link->name, state);
	}
	for (int block = 0; block < FEATURE_BLOCKS; block++)
		tuning.features[block] = state->features[block].active;
	return hash_bytes(&tuning, sizeof(tuning));
}

unsigned int tuning_digest(const struct link *link)
{
	struct mnl_socket *socket = netlink_open(NETLINK_ROUTE);
	unsigned int digest = digest_one(socket, link);

	if (g_str_equal(link->kind, "bond"))
		hash_for_each(struct link, member, mirror_links())
			if (member->master == link->ifindex)
				digest += digest_one(socket, member);
	netlink_close(socket);
	return digest;
}
