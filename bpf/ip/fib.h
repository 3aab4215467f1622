/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* From a table and a destination to what happens next. */
#pragma once

#include "ip/flow.h"
#include "ip/ip.h"
#include "ip/lpm.h"

KEYED(table_nodes, BPF_MAP_TYPE_HASH, sizeof(struct table_key), 6 * MAX_TABLES);

/* The adjacency of the neighbour at `addr` on the link of `onlink`, or else `onlink` again. */
static __always_inline ref_t find_neighbor(ref_t onlink, const union ip6_addr *addr, bool ip4)
{
	const struct adjacency_entry *link = entry_at(adjacencies, ref_index(onlink));
	struct scoped_addr key = { .is_ip4 = ip4 };
	const ref_t *found;

	key.scope = link->to.scope;
	__builtin_memcpy(key.bytes, addr, sizeof(*addr));
	found = bpf_map_lookup_elem(&neighbors, &key);
	return found ? *found : onlink;
}

/* This and screen_ip6() answer without the trie, or return 0. */
static __always_inline ref_t screen_ip4(const union ip6_addr *addr)
{
	__be32 destination = *(const __be32 *)addr;

	if (ip4_is_routable(addr))
		return 0;
	if (addr->bytes[0] >> 4 == 0xe || destination == 0xffffffff)
		return make_ref(REF_KERNEL, REASON_MARTIAN);
	return make_ref(REF_DROP, REASON_MARTIAN);
}

/* The longest prefix of `set` that has the address, or NULL. */
static __always_inline const ref_t *find_in(enum domain_set set, const union ip6_addr *addr)
{
	struct fib_key key = { .prefix_len = FIB_TABLE_BITS + 128, .table = set };

	__builtin_memcpy(key.bytes, addr, sizeof(*addr));
	return bpf_map_lookup_elem(&domain, &key);
}

static __always_inline ref_t screen_ip6(const union ip6_addr *addr, bool outsider)
{
	if (!ip6_is_routable(addr))
		return make_ref(ip6_is_link_scoped(addr) ? REF_KERNEL : REF_DROP, REASON_MARTIAN);
	if (outsider && (ref_kind(trie_lookup(TABLE_MAIN, addr, false)) == REF_SID ||
			 find_in(DOMAIN_ADDRESSES, addr)))
		return make_ref(REF_DROP, REASON_BOUNDARY);
	return 0;
}

/*
 * A `domain source` of ::/0 lets anyone reach the SIDs, but does not put every address inside the
 * domain.
 */
static __always_inline enum reason screen_source(const union ip6_addr *addr,
						 enum source_check check)
{
	const ref_t *listed = find_in(DOMAIN_SOURCES, addr);

	if (check == SOURCE_AT_SID)
		return listed ? REASON_NONE : REASON_FOREIGN_SOURCE;
	if (!ip6_is_routable(addr))
		return REASON_NONE;
	if ((listed && ref_index(*listed)) || find_in(DOMAIN_ADDRESSES, addr))
		return REASON_BOUNDARY_SOURCE;
	return REASON_NONE;
}

/*
 * Keeps later loads behind earlier ones. Linux 6.1's BPF has neither a fence nor an acquiring
 * load, but an exchange is fully ordered. `own` is any word that no other CPU writes.
 */
static __always_inline void order_loads(__u64 *own)
{
	if (unlikely(settings.modes & NODE_WEAK_ORDER))
		__atomic_exchange_n(own, *own, __ATOMIC_SEQ_CST);
}

static __always_inline ref_t table_node(__u32 table, enum table_node which)
{
	const ref_t *found = bpf_map_lookup_elem(&table_nodes, &(struct table_key){ table, which });

	return found ? *found : 0;
}

/* Whether it is for one of the host's addresses, a broadcast or a multicast. */
static __always_inline bool is_for_host(ref_t ref)
{
	return ref_kind(ref) == REF_LOCAL || ref == make_ref(REF_KERNEL, REASON_MARTIAN);
}

/* The host's addresses come before the ip rules, as does all Segment Routing but the kernel's. */
static __always_inline bool precedes_ip_rules(ref_t ref)
{
	if (ref_kind(ref) == REF_SID)
		return !(entry_at(sids, ref_index(ref))->flags & SID_IN_KERNEL);
	if (ref_kind(ref) == REF_ROUTE)
		return !entry_at(routes, ref_index(ref))->in_kernel;
	return ref_is_segment_routing(ref) || is_for_host(ref);
}

/* Answers the question that a cache entry holds. */
__weak __noinline int HOOKED(fib_search)(struct fib_cache_entry *entry)
{
	const union ip6_addr *addr;
	enum question question;
	ref_t ref;
	bool ip4;

	if (!entry)
		return 0;
	order_loads(&entry->stamp);
	addr = &entry->destination;
	question = entry->stamp % QUESTIONS;
	if (question == ASK_SOURCE) {
		entry->ref = make_ref(REF_DROP, screen_source(addr, entry->table));
		return 0;
	}
	ip4 = question == ASK_IP4 || question == ASK_TABLE_IP4;
	entry->ref = ip4 ? screen_ip4(addr) : screen_ip6(addr, question == ASK_OUTSIDER);
	if (entry->ref)
		return 0;
	ref = trie_lookup(entry->table, addr, ip4);
	if (unlikely(settings.modes & NODE_IP_RULES) && question < ASK_TABLE_IP6 &&
	    !precedes_ip_rules(ref))
		ref = table_node(entry->table, ip4 ? TABLE_RULES_IP4 : TABLE_RULES_IP6) ?: ref;
	entry->ref = ref_kind(ref) == REF_ONLINK ? find_neighbor(ref, addr, ip4) : ref;
	return 0;
}

/* A search costs 10 to 100 ns, so a direct-mapped cache for each CPU stands in front of them. */
static __always_inline ref_t fib_lookup(const struct packet *pkt, __u32 table, __be64 high,
					__be64 low, enum question question)
{
	__u32 slot = stir(stir(high + table + question) + low) >> (64 - FIB_CACHE_BITS);
	struct fib_cache_entry *entry = entry_at(fib_cache, pkt->row << FIB_CACHE_BITS | slot);
	/* The generation is read before the maps, so that an old answer never gets a new stamp. */
	__u64 stamp = READ_ONCE(settings.generation) + question;

	if (unlikely(entry->destination.half[0] != high) ||
	    unlikely(question != ASK_IP4 && entry->destination.half[1] != low) ||
	    unlikely(entry->stamp != stamp) || unlikely(entry->table != table)) {
		entry->destination.half[0] = high;
		entry->destination.half[1] = low;
		entry->stamp = stamp;
		entry->table = table;
		HOOKED(fib_search)(entry);
	}
	return entry->ref;
}

/* An IPv4 address as the first bytes of an IPv6 one. */
static __always_inline __be64 widen_ip4(__be32 addr)
{
	return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? addr : (__u64)addr << 32;
}

static __always_inline bool load_destination(ctx_t *ctx, const struct packet *pkt,
					     union ip6_addr *destination)
{
	const struct ip4 *ip4;
	const struct ip6 *ip6;

	if (is_ip4(pkt)) {
		ip4 = ip4_header(ctx);
		if (!ip4)
			return false;
		destination->half[0] = widen_ip4(ip4->destination);
		destination->half[1] = 0;
		return true;
	}
	ip6 = ip6_header(ctx);
	if (!ip6)
		return false;
	destination->half[0] = ip6->destination.half[0];
	destination->half[1] = ip6->destination.half[1];
	return true;
}

static __always_inline ref_t look_up_ip4(ctx_t *ctx, const struct packet *pkt)
{
	const struct ip4 *ip = ip4_header(ctx);

	if (!ip)
		return make_ref(REF_DROP, REASON_TRUNCATED);
	return fib_lookup(pkt, pkt->table, widen_ip4(ip->destination), 0, ASK_IP4);
}

static __always_inline ref_t look_up_ip6(ctx_t *ctx, const struct packet *pkt)
{
	const struct ip6 *ip = ip6_header(ctx);

	if (!ip)
		return make_ref(REF_DROP, REASON_TRUNCATED);
	return fib_lookup(pkt, pkt->table, ip->destination.half[0], ip->destination.half[1],
			  pkt->flags & PACKET_CUSTOMER ? ASK_OUTSIDER : ASK_IP6);
}

/* What the packet's top label, or its destination in its table, leads to. */
static __always_inline ref_t look_up(ctx_t *ctx, const struct packet *pkt)
{
	if (is_ip6(pkt))
		return look_up_ip6(ctx, pkt);
	if (is_ip4(pkt))
		return look_up_ip4(ctx, pkt);
	return is_mpls(pkt) ? label_lookup(ctx) : make_ref(REF_DROP, REASON_BAD_PAYLOAD);
}
SUBPROGRAM(look_up)
