// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "slowpath/source.h"

#include "base/collections.h"
#include "dataplane/exchange.h"

/* Prefers an address in the peer's own subnet, and takes none that could not cross a router. */
static struct addr address_on(const struct link *link, const struct addr *peer)
{
	struct addr found = {};

	if (!link)
		return found;
	array_for_each(struct prefix, own, link->addresses) {
		struct prefix subnet = prefix_of(&own->addr, own->len);

		if (own->addr.family != peer->family || !addr_is_unicast(&own->addr) ||
		    addr_is_link_local(&own->addr))
			continue;
		if (prefix_contains(&subnet, peer))
			return own->addr;
		if (!found.family)
			found = own->addr;
	}
	return found;
}

/* An address of the table's link with the lowest index, which is the loopback if that has one. */
static struct addr address_in(uint32_t table, const struct addr *peer)
{
	struct addr found = {};
	int lowest = INT_MAX;

	hash_for_each(struct link, link, mirror_links()) {
		struct addr own = address_on(link, peer);

		if (own.family && link->ifindex < lowest &&
		    exchange_table_of(link->ifindex) == table) {
			found = own;
			lowest = link->ifindex;
		}
	}
	return found;
}

/*
 * RFC 4443 §2.2 and RFC 1812 §4.3.2.4. The ingress link is preferred, as traceroute's users expect.
 */
struct addr source_towards(uint32_t table, const struct addr *peer, int ifindex)
{
	static const uint8_t dummy[] = { 192, 0, 0, 8 }; /* RFC 7600 §4.8 */
	struct addr source = {};

	if (exchange_table_of(ifindex) == table)
		source = address_on(mirror_link(ifindex), peer);
	if (!source.family)
		source = address_on(mirror_link(exchange_link_towards(table, peer)), peer);
	if (!source.family)
		source = address_in(table, peer);
	if (!source.family && peer->family == AF_INET)
		return addr_from(AF_INET, dummy);
	return source.family ? source : address_in(TABLE_MAIN, peer);
}
