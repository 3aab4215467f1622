// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/offload.h"

#include <errno.h>
#include <linux/genetlink.h>
#include <linux/rtnetlink.h>
#include <unistd.h>

#include "base/collections.h"
#include "base/text.h"
#include "kernel/attrs.h"
#include "kernel/ethtool.h"
#include "kernel/framing.h"
#include "kernel/netns.h"

/* From <linux/netdev.h>, which came with Linux 6.3. */
enum {
	NETDEV_CMD_DEV_GET = 1,
	NETDEV_A_DEV_IFINDEX = 1,
	NETDEV_A_DEV_XDP_FEATURES = 3,
	NETDEV_XDP_ACT_BASIC = 1 << 0,
	NETDEV_XDP_ACT_NDO_XMIT = 1 << 2,
	NETDEV_XDP_ACT_RX_SG = 1 << 5,
	NETDEV_XDP_ACT_NDO_XMIT_SG = 1 << 6,
};

enum {
	/* Of a receive buffer's page: XDP's headroom, a struct skb_shared_info, and Ethernet. */
	BUFFER_OVERHEAD = 256 + 320 + 14,
	VIRTIO_HEADER = 12,
};

struct veth_peer {
	char name[IF_NAMESIZE];
	bool native_xdp;
	bool gro;
	bool tx_checksum;
	const char *tag_offloads;
};

static G_GNUC_PRINTF(1, 2) char *phrase(const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	text = text_line_vprintf(format, args);
	va_end(args);
	return text;
}

static void read_xdp_features(const struct nlmsghdr *message, void *features)
{
	struct attrs attrs;

	if (attrs_of_message(&attrs, message, sizeof(struct genlmsghdr)))
		*(uint64_t *)features = attrs_number(&attrs, NETDEV_A_DEV_XDP_FEATURES);
}

/* False if the kernel does not say. */
static bool ask_xdp_features(const struct link *link, uint64_t *features)
{
	struct mnl_socket *socket = netlink_open(NETLINK_GENERIC);
	struct netlink_request request;
	bool known = false;

	*features = 0;
	if (socket && netlink_begin_generic(socket, &request, "netdev", NETDEV_CMD_DEV_GET)) {
		mnl_attr_put_u32(&request.header, NETDEV_A_DEV_IFINDEX, link->ifindex);
		known = netlink_ask(socket, &request, read_xdp_features, features) == 0;
	}
	netlink_close(socket);
	return known;
}

/*
 * The words for `ethtool -K` that keep 802.1Q and 802.1ad tags in the frame, or NULL if they stay
 * there already.
 */
static const char *tag_offloads(struct mnl_socket *socket, const char *name, bool transmit)
{
	static const char *const words[2][4] = {
		{ NULL, "rxvlan off", "rx-vlan-stag-hw-parse off",
		  "rxvlan off rx-vlan-stag-hw-parse off" },
		{ NULL, "txvlan off", "tx-vlan-stag-hw-insert off",
		  "txvlan off tx-vlan-stag-hw-insert off" },
	};
	bool customer = ethtool_feature_is_on(socket, name,
					      transmit ? "tx-vlan-hw-insert" : "rx-vlan-hw-parse");
	bool service = ethtool_feature_is_on(
		socket, name, transmit ? "tx-vlan-stag-hw-insert" : "rx-vlan-stag-hw-parse");

	return words[transmit][customer + 2 * service];
}

static void read_peer(const struct nlmsghdr *message, void *context)
{
	struct veth_peer *peer = context;
	struct attrs attrs, xdp;

	if (!attrs_of_message(&attrs, message, sizeof(struct ifinfomsg)))
		return;
	attrs_string(&attrs, IFLA_IFNAME, peer->name, sizeof(peer->name));
	attrs_of_nest(&xdp, &attrs, IFLA_XDP);
	peer->native_xdp = xdp.by_type[IFLA_XDP_DRV_PROG_ID];
}

/* Returns 0 or an errno. */
static int inspect_peer(const struct link *link, struct veth_peer *peer)
{
	struct ethtool_value gro = { .cmd = ETHTOOL_GGRO }, checksum = { .cmd = ETHTOOL_GTXCSUM };
	struct mnl_socket *socket = netns_open_lower(link);
	int failure = socket ? netlink_ask_link(socket, link->lower, read_peer, peer) : errno;

	failure = failure ?: ethtool_ask(socket, peer->name, &gro);
	failure = failure ?: ethtool_ask(socket, peer->name, &checksum);
	if (!failure)
		peer->tag_offloads = tag_offloads(socket, peer->name, true);
	netlink_close(socket);
	peer->gro = gro.data;
	peer->tx_checksum = checksum.data;
	return failure;
}

static char *hidden_peer(const struct link *link, int failure, const char *question)
{
	return phrase("cannot tell whether the veth peer of %s %s: %s", link->name, question,
		      failure == ENOENT ? "no name or process leads to its namespace" :
					  g_strerror(failure));
}

static const char *whereabouts(const struct link *link)
{
	return link->lower_nsid < 0 ? "" : " in its namespace";
}

/* veth_xdp_xmit() needs NAPI on the peer, which GRO or a native XDP program turns on. */
static char *veth_transmit_obstacle(const struct link *link, bool kernel_refuses)
{
	struct veth_peer peer = { 0 };
	int failure = inspect_peer(link, &peer);

	if (failure && kernel_refuses)
		return phrase("the veth peer of %s takes no XDP frames; "
			      "run `ethtool -K PEER gro on`%s",
			      link->name, whereabouts(link));
	if (failure)
		return hidden_peer(link, failure, "takes XDP frames");
	if (!peer.gro && !peer.native_xdp)
		return phrase("the veth peer of %s takes no XDP frames without GRO; "
			      "run `ethtool -K %s gro on`%s",
			      link->name, peer.name, whereabouts(link));
	if (kernel_refuses)
		return phrase(
			"the kernel sends no XDP frames through %s: its veth peer %s is down, "
			"got GRO while it was, or has more transmit queues than %s has receive queues",
			link->name, peer.name, link->name);
	return NULL;
}

static bool driver_is_among(const struct link *link, const char *const *drivers)
{
	struct mnl_socket *socket = netlink_open(NETLINK_ROUTE);
	bool found = socket && ethtool_driver_is_among(socket, link->name, drivers);

	netlink_close(socket);
	return found;
}

/* For kernels that do not say: these run XDP programs but have no ndo_xdp_xmit. */
static bool driver_only_receives(const struct link *link)
{
	static const char *const drivers[] = { "mlx4_en", "nfp", "nfp_netvf", "nicvf", NULL };

	return driver_is_among(link, drivers);
}

char *offload_xdp_transmit_obstacle(const struct link *link, bool native)
{
	static const char *const kinds_with_xdp[] = { "", "bond", "tun", NULL };
	uint64_t features;
	bool known;

	/* tun would take XDP frames, and hand them on with their Ethernet headers. */
	if (link_is_bare(link))
		return phrase("%s has no Ethernet header", link->name);
	known = ask_xdp_features(link, &features);
	if (features & NETDEV_XDP_ACT_NDO_XMIT)
		return NULL;
	if (g_str_equal(link->kind, "veth"))
		return veth_transmit_obstacle(link, known);
	if (!g_strv_contains(kinds_with_xdp, link->kind))
		return phrase("%s is a %s device, which cannot transmit XDP frames", link->name,
			      link->kind);
	if (known ? native || !(features & NETDEV_XDP_ACT_BASIC) : driver_only_receives(link))
		return phrase("the driver of %s cannot transmit XDP frames", link->name);
	/* Most drivers set up their XDP transmit queues when a program is attached. */
	if (!native)
		return phrase(
			"%s may have no XDP transmit queues, as it runs no native XDP program",
			link->name);
	return NULL;
}

bool offload_xdp_transmits_fragments(const struct link *link)
{
	uint64_t features;

	return ask_xdp_features(link, &features) && features & NETDEV_XDP_ACT_NDO_XMIT_SG;
}

/* These drivers use the CPU's id as the number of the queue. The others share their queues. */
static unsigned int driver_transmit_cpus(const struct link *link)
{
	static const char *const drivers[] = { "i40e", "mlx5_core", NULL };
	struct ethtool_channels channels = { .cmd = ETHTOOL_GCHANNELS };
	struct mnl_socket *socket = netlink_open(NETLINK_ROUTE);
	bool limited = socket && ethtool_driver_is_among(socket, link->name, drivers) &&
		       ethtool_ask(socket, link->name, &channels) == 0;

	netlink_close(socket);
	return limited ? channels.combined_count : 0;
}

unsigned int offload_xdp_transmit_cpus(const struct link *link)
{
	unsigned int least = 0;

	if (!g_str_equal(link->kind, "bond"))
		return driver_transmit_cpus(link);
	hash_for_each(struct link, member, mirror_links()) {
		unsigned int cpus =
			member->master == link->ifindex ? offload_xdp_transmit_cpus(member) : 0;

		if (cpus && (!least || cpus < least))
			least = cpus;
	}
	return least;
}

bool offload_segments_tunnels(const struct link *link)
{
	struct mnl_socket *socket;
	bool segments;

	/* A veth has the feature, but hands the packet on whole. */
	if (g_str_equal(link->kind, "veth"))
		return false;
	socket = netlink_open(NETLINK_ROUTE);
	segments = socket && ethtool_feature_is_on(socket, link->name, "tx-ipxip6-segmentation");
	netlink_close(socket);
	return segments;
}

bool offload_may_loop_back(const struct link *link)
{
	static const char *const kinds_on_a_wire[] = { "", "bond", "tun", NULL };

	if (g_str_equal(link->kind, "vlan")) {
		const struct link *parent = link->lower_nsid < 0 ? mirror_link(link->lower) : NULL;

		return !parent || offload_may_loop_back(parent);
	}
	return link->flags & IFF_LOOPBACK || !g_strv_contains(kinds_on_a_wire, link->kind);
}

/*
 * Most drivers refuse an MTU that their XDP cannot serve. virtio_net before Linux 6.3 checks only
 * when a program is attached, and from then on drops each frame that outgrows a page.
 */
static char *mtu_obstacle(const struct link *link)
{
	static const char *const unchecked[] = { "virtio_net", NULL };
	unsigned int most = getpagesize() - BUFFER_OVERHEAD;
	uint64_t features;

	if (link->mtu <= most - VIRTIO_HEADER)
		return NULL;
	if (ask_xdp_features(link, &features)) {
		if (!(features & NETDEV_XDP_ACT_BASIC) || features & NETDEV_XDP_ACT_RX_SG)
			return NULL;
	} else if (driver_is_among(link, unchecked)) {
		most -= VIRTIO_HEADER;
	} else {
		return NULL;
	}
	if (link->mtu <= most)
		return NULL;
	return phrase("the driver of %s gives XDP no packet above %u bytes, which its MTU allows",
		      link->name, most);
}

/* XDP on a bond runs in its members' drivers. */
static char *member_obstacle(const struct link *bond, char *(*obstacle_of)(const struct link *))
{
	char *obstacle = NULL;

	hash_for_each(struct link, member, mirror_links())
		if (!obstacle && member->master == bond->ifindex)
			obstacle = obstacle_of(member);
	return obstacle;
}

static char *veth_receive_obstacle(const struct link *link)
{
	struct veth_peer peer = { 0 };
	int failure = inspect_peer(link, &peer);

	if (failure)
		return hidden_peer(link, failure, "finishes its checksums");
	if (!peer.tx_checksum)
		return NULL;
	return phrase("the veth peer of %s leaves TCP and UDP checksums unfinished; "
		      "run `ethtool -K %s tx off`%s",
		      link->name, peer.name, whereabouts(link));
}

char *offload_xdp_receive_obstacle(const struct link *link)
{
	if (g_str_equal(link->kind, "veth"))
		return veth_receive_obstacle(link);
	if (g_str_equal(link->kind, "bond"))
		return member_obstacle(link, mtu_obstacle);
	return link->kind[0] ? NULL : mtu_obstacle(link);
}

static char *veth_tag_obstacle(const struct link *link)
{
	struct veth_peer peer = { 0 };
	int failure = inspect_peer(link, &peer);

	if (failure)
		return hidden_peer(link, failure, "writes its VLAN tags out");
	if (!peer.tag_offloads)
		return NULL;
	return phrase("the veth peer of %s hides VLAN tags from XDP; run `ethtool -K %s %s`%s",
		      link->name, peer.name, peer.tag_offloads, whereabouts(link));
}

char *offload_hidden_tag_obstacle(const struct link *link)
{
	struct mnl_socket *socket;
	const char *offloads;

	if (g_str_equal(link->kind, "veth"))
		return veth_tag_obstacle(link);
	if (g_str_equal(link->kind, "bond"))
		return member_obstacle(link, offload_hidden_tag_obstacle);
	socket = netlink_open(NETLINK_ROUTE);
	offloads = socket ? tag_offloads(socket, link->name, false) : NULL;
	netlink_close(socket);
	if (!offloads)
		return NULL;
	return phrase("%s hides VLAN tags from XDP; run `ethtool -K %s %s`", link->name, link->name,
		      offloads);
}
