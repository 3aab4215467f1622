// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/own_route.h"

#include <linux/rtnetlink.h>

#include "kernel/attrs.h"

static void read_link(const struct nlmsghdr *message, void *ifindex)
{
	struct attrs attrs;
	const struct rtmsg *route = attrs_of_message(&attrs, message, sizeof(*route));

	if (route)
		*(int *)ifindex = route->rtm_type == RTN_UNICAST ?
					  (int)attrs_number(&attrs, RTA_OIF) :
					  OWN_ROUTE_LOCAL;
}

void route_query_begin(struct netlink_request *request, const struct addr *from,
		       const struct addr *to)
{
	struct rtmsg *route = netlink_begin(request, RTM_GETROUTE, 0, sizeof(*route));

	route->rtm_family = to->family;
	route->rtm_src_len = route->rtm_dst_len = addr_size(to) * 8;
	mnl_attr_put(&request->header, RTA_SRC, addr_size(from), from->bytes);
	mnl_attr_put(&request->header, RTA_DST, addr_size(to), to->bytes);
}

int own_route_link(struct mnl_socket *socket, const struct addr *from, const struct addr *to)
{
	struct netlink_request request;
	int ifindex = 0;

	route_query_begin(&request, from, to);
	return netlink_ask(socket, &request, read_link, &ifindex) ? 0 : ifindex;
}
