// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/source_check.h"

#include <linux/rtnetlink.h>

#include "base/host.h"
#include "kernel/own_route.h"

/* The kernel heeds the higher of the link's setting and that of "all". */
enum rp_filter rp_filter_of(const struct link *link)
{
	int own = host_sysctl("net/ipv4/conf/%s/rp_filter", link->name);
	int all = host_sysctl("net/ipv4/conf/all/rp_filter");

	return CLAMP(MAX(own, all), RP_FILTER_OFF, RP_FILTER_LOOSE);
}

bool kernel_accepts(struct mnl_socket *socket, const struct link *link, const struct addr *from,
		    const struct addr *to)
{
	struct netlink_request request;

	route_query_begin(&request, from, to);
	mnl_attr_put_u32(&request.header, RTA_IIF, link->ifindex);
	return netlink_ask(socket, &request, NULL, NULL) == 0;
}
