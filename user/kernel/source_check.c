// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/source_check.h"

#include <linux/rtnetlink.h>

#include "base/host.h"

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
	struct rtmsg *route = netlink_begin(&request, RTM_GETROUTE, 0, sizeof(*route));

	route->rtm_family = to->family;
	route->rtm_src_len = route->rtm_dst_len = addr_size(to) * 8;
	mnl_attr_put(&request.header, RTA_SRC, addr_size(from), from->bytes);
	mnl_attr_put(&request.header, RTA_DST, addr_size(to), to->bytes);
	mnl_attr_put_u32(&request.header, RTA_IIF, link->ifindex);
	return netlink_ask(socket, &request, NULL, NULL) == 0;
}
