// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/sr/udp_tunnel.h"

#include "base/collections.h"
#include "dataplane/fib/feature.h"
#include "dataplane/fib/resolver.h"
#include "dataplane/port/replicator.h"
#include "dataplane/sr/domain.h"
#include "dataplane/sr/encap.h"
#include "model/mpls.h"

static const struct addr *source_for(int family)
{
	installer_follow(TOPIC_MPLS);
	array_for_each(struct addr, source, model_mpls(installed_model())->udp_sources)
		if (source->family == family)
			return source;
	return NULL;
}

/* RFC 4023 §5.1: the tunnel's packets are not fragmented. Each returns the header's length. */
static size_t write_ip4(void *header, const struct addr *source, const struct addr *destination)
{
	struct ip4 ip = { .version_ihl = 0x45,
			  .fragment = htons(IP4_DONT_FRAGMENT),
			  .ttl = DEFAULT_HOP_LIMIT,
			  .protocol = NEXT_UDP };

	memcpy(&ip.source, source->bytes, sizeof(ip.source));
	memcpy(&ip.destination, destination->bytes, sizeof(ip.destination));
	memcpy(header, &ip, sizeof(ip));
	return sizeof(ip);
}

static size_t write_ip6(void *header, const struct addr *source, const struct addr *destination)
{
	struct ip6 ip = { .next_header = NEXT_UDP, .hop_limit = DEFAULT_HOP_LIMIT };

	memcpy(&ip.source, source->bytes, sizeof(ip.source));
	memcpy(&ip.destination, destination->bytes, sizeof(ip.destination));
	memcpy(header, &ip, sizeof(ip));
	return sizeof(ip);
}

struct fwd_node *udp_tunnel_node(const struct addr *far_end, char **obstacle)
{
	const struct addr *source = source_for(far_end->family);
	const struct udp udp = { .destination = htons(MPLS_UDP_PORT) };
	struct encap_entry encap = {};
	struct fwd_node *next;

	if (!source)
		return fwd_obstructed(
			obstacle,
			"the tunnel to %s has no source: use \"mpls set udp-source ADDR\"",
			addr_text(far_end).s);
	encap.len =
		(far_end->family == AF_INET ? write_ip4 : write_ip6)(encap.bytes, source, far_end);
	memcpy(encap.bytes + encap.len, &udp, sizeof(udp));
	encap.len += sizeof(udp);
	next = resolver_get(far_end);
	encap.next = next->ref;
	replicator_want();
	return encap_intern(REF_UDP, &encap, prefix_of(far_end, 8 * addr_size(far_end)), next);
}

static bool udp_tunnels_end_here(void)
{
	return model_mpls(installed_model())->udp_senders->len;
}

static void uninstall(struct object *object)
{
	GArray *holds = object->installed;

	array_for_each(struct domain_hold, hold, holds)
		domain_release(hold);
	g_array_unref(holds);
}

/* The new prefixes go in before the old ones come out, so no permitted sender is refused. */
static void install(struct object *object)
{
	const GArray *peers = ((const struct mpls *)object)->udp_senders;
	GArray *holds = g_array_new(false, true, sizeof(struct domain_hold));

	g_array_set_size(holds, peers->len);
	for (unsigned int i = 0; i < peers->len; i++) {
		const struct prefix *peer = &g_array_index(peers, struct prefix, i);

		domain_hold(&g_array_index(holds, struct domain_hold, i),
			    peer->addr.family == AF_INET ? DOMAIN_TUNNELS_IP4 : DOMAIN_TUNNELS_IP6,
			    peer);
		replicator_want();
	}
	if (object->installed)
		uninstall(object);
	object->installed = holds;
}

const struct installer mpls_installer = {
	.install = install,
	.uninstall = uninstall,
	.announces = TOPIC_MPLS,
};

static uint32_t modes(void)
{
	return udp_tunnels_end_here() ? NODE_UDP_TUNNELS : 0;
}

const struct feature udp_tunnel_feature = { .modes = modes };
