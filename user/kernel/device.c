// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/device.h"

#include <errno.h>
#include <glib.h>
#include <net/if.h>
#include <sys/ioctl.h>

#include <linux/ethtool.h>
#include <linux/rtnetlink.h>
#include <linux/sockios.h>
#include <linux/veth.h>

#include "kernel/netlink.h"

enum {
	LARGEST_MTU = 65535
};

/* Any socket will do: it only names the namespace. */
static int control(unsigned long command, const char *name, struct ifreq *request)
{
	struct mnl_socket *socket = netlink_open(NETLINK_ROUTE);
	int failure;

	g_strlcpy(request->ifr_name, name, sizeof(request->ifr_name));
	failure = !socket || ioctl(mnl_socket_get_fd(socket), command, request) < 0 ? errno : 0;
	netlink_close(socket);
	return failure;
}

static int change_flags(const char *name, int set, int clear)
{
	struct ifreq request = {};
	int failure = control(SIOCGIFFLAGS, name, &request);

	request.ifr_flags = (short)((request.ifr_flags | set) & ~clear);
	return failure ?: control(SIOCSIFFLAGS, name, &request);
}

int device_set_promiscuous(const char *name, bool on)
{
	return change_flags(name, on ? IFF_PROMISC : 0, on ? 0 : IFF_PROMISC);
}

static int turn_offloads_off(const char *name)
{
	g_autofree struct ethtool_gfeatures *have =
		g_malloc0(sizeof(*have) + FEATURE_BLOCKS * sizeof(have->features[0]));
	g_autofree struct ethtool_sfeatures *want =
		g_malloc0(sizeof(*want) + FEATURE_BLOCKS * sizeof(want->features[0]));
	int failure;

	have->cmd = ETHTOOL_GFEATURES;
	have->size = FEATURE_BLOCKS;
	failure = control(SIOCETHTOOL, name, &(struct ifreq){ .ifr_data = (void *)have });
	want->cmd = ETHTOOL_SFEATURES;
	want->size = MIN(have->size, FEATURE_BLOCKS);
	for (unsigned int i = 0; i < want->size; i++)
		want->features[i].valid = have->features[i].available;
	return failure ?: control(SIOCETHTOOL, name, &(struct ifreq){ .ifr_data = (void *)want });
}

static int ask(struct netlink_request *request)
{
	struct mnl_socket *socket = netlink_open(NETLINK_ROUTE);
	int failure = socket ? netlink_ask(socket, request, NULL, NULL) : errno;

	netlink_close(socket);
	return failure;
}

static int make_pair(const char *name, const char *peer)
{
	struct netlink_request request;
	struct nlmsghdr *message = &request.header;
	struct nlattr *info, *data, *other;

	netlink_begin(&request, RTM_NEWLINK, NLM_F_CREATE | NLM_F_EXCL, sizeof(struct ifinfomsg));
	mnl_attr_put_strz(message, IFLA_IFNAME, name);
	info = mnl_attr_nest_start(message, IFLA_LINKINFO);
	mnl_attr_put_strz(message, IFLA_INFO_KIND, "veth");
	data = mnl_attr_nest_start(message, IFLA_INFO_DATA);
	other = mnl_attr_nest_start(message, VETH_INFO_PEER);
	mnl_nlmsg_put_extra_header(message, sizeof(struct ifinfomsg));
	mnl_attr_put_strz(message, IFLA_IFNAME, peer);
	mnl_attr_nest_end(message, other);
	mnl_attr_nest_end(message, data);
	mnl_attr_nest_end(message, info);
	return ask(&request);
}

/* This fails on a kernel without IPv6, where there is no such address to prevent. */
static void forgo_link_local_address(const char *name)
{
	struct netlink_request request;
	struct nlattr *families, *ip6;

	netlink_begin(&request, RTM_SETLINK, 0, sizeof(struct ifinfomsg));
	mnl_attr_put_strz(&request.header, IFLA_IFNAME, name);
	families = mnl_attr_nest_start(&request.header, IFLA_AF_SPEC);
	ip6 = mnl_attr_nest_start(&request.header, AF_INET6);
	mnl_attr_put_u8(&request.header, IFLA_INET6_ADDR_GEN_MODE, IN6_ADDR_GEN_MODE_NONE);
	mnl_attr_nest_end(&request.header, ip6);
	mnl_attr_nest_end(&request.header, families);
	ask(&request);
}

static int make_plain(const char *name)
{
	forgo_link_local_address(name);
	return turn_offloads_off(name)							    ?:
		       control(SIOCSIFMTU, name, &(struct ifreq){ .ifr_mtu = LARGEST_MTU }) ?:
		       change_flags(name, IFF_UP | IFF_NOARP, IFF_MULTICAST);
}

int device_make_plain_pair(const char *name, const char *peer)
{
	int failure = if_nametoindex(name) && if_nametoindex(peer) ? 0 : make_pair(name, peer);

	/* The end that comes up last can send at once. The other waits for the kernel's link watch.
	 */
	return failure ?: make_plain(peer) ?: make_plain(name);
}

int device_delete(int ifindex)
{
	struct netlink_request request;
	struct ifinfomsg *header = netlink_begin(&request, RTM_DELLINK, 0, sizeof(*header));

	header->ifi_index = ifindex;
	return ask(&request);
}
