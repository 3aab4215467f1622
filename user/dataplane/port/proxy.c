// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The IPv6 addresses for which the kernel answers neighbour discovery, for bpf/ip/proxy.h. */
#include <linux/rtnetlink.h>

#include "base/collections.h"
#include "base/host.h"
#include "dataplane/fib/feature.h"
#include "dataplane/maps/write_queue.h"
#include "kernel/attrs.h"
#include "kernel/netlink.h"

DEFINE_HASH_KEY(scoped, struct scoped_addr)

static GHashTable *proxies; /* a set of struct scoped_addr */

static void collect(const struct nlmsghdr *message, void *found)
{
	struct attrs attrs;
	const struct ndmsg *header = attrs_of_message(&attrs, message, sizeof(*header));
	struct scoped_addr key;

	if (!header || header->ndm_family != AF_INET6)
		return;
	key = scoped_from_neighbor(&(struct neighbor_key){
		.ifindex = header->ndm_ifindex, .addr = attrs_addr(&attrs, NDA_DST, AF_INET6) });
	g_hash_table_add(found, g_memdup2(&key, sizeof(key)));
}

static void ask(GHashTable *found)
{
	struct mnl_socket *socket = netlink_open(NETLINK_ROUTE);
	struct netlink_request request;
	struct ndmsg *header = netlink_begin(&request, RTM_GETNEIGH, NLM_F_DUMP, sizeof(*header));

	*header = (struct ndmsg){ .ndm_family = AF_INET6, .ndm_flags = NTF_PROXY };
	if (socket)
		netlink_ask(socket, &request, collect, found);
	netlink_close(socket);
}

/* Asks the kernel, which announces no change of them. */
static void proxies_refresh(void)
{
	g_autoptr(GHashTable) before = proxies;

	proxies = g_hash_table_new_full(scoped_hash, scoped_equal, g_free, NULL);
	/* The kernel's forwarding path reads only this setting, and not the link's own. */
	if (host_sysctl("net/ipv6/conf/all/proxy_ndp") > 0)
		ask(proxies);
	write_queue_set_members(MAP_PROXIED, before, proxies);
}

static uint32_t modes(void)
{
	return proxies && g_hash_table_size(proxies) ? NODE_PROXY_ND : 0;
}

static void proxies_stop(void)
{
	g_clear_pointer(&proxies, g_hash_table_unref);
}

const struct feature proxy_feature = {
	.poll = proxies_refresh,
	.modes = modes,
	.stop = proxies_stop,
};
