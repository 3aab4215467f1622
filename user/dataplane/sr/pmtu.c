// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/sr/pmtu.h"

#include "base/collections.h"
#include "base/log.h"
#include "base/rate.h"
#include "dataplane/fib/adjacency.h"
#include "dataplane/fib/fib.h"
#include "dataplane/fib/installer.h"
#include "dataplane/fib/table.h"
#include "dataplane/port/port.h"

enum {
	SID_SIZE = sizeof(union ip6_addr),
	/* A binding SID can lead back to itself. */
	MAX_DEPTH = 24,
	/* What every IPv4 host must take (RFC 791 §3.1). The true minimum would invite abuse. */
	IP4_LEAST_BELIEVED = 576,
};

static GHashTable *by_encap;
static GQueue in_order;

/* RFC 9800 §4.1: whether NEXT-CSID nodes could have made `seen` of `sent`, for any block. */
static bool is_shifted(const uint8_t *sent, const uint8_t *seen)
{
	size_t block = 0, sent_end = SID_SIZE, seen_end = SID_SIZE;

	while (sent_end && !sent[sent_end - 1])
		sent_end--;
	while (seen_end && !seen[seen_end - 1])
		seen_end--;
	while (block < seen_end && sent[block] == seen[block])
		block++;
	return block && seen_end < sent_end && sent[sent_end - 1] == seen[seen_end - 1] &&
	       memcmp(seen + block, sent + sent_end - (seen_end - block), seen_end - block) == 0;
}

bool segment_could_become(const struct addr *sent, const struct addr *seen)
{
	return addr_equal(sent, seen) || is_shifted(sent->bytes, seen->bytes);
}

static bool is_last_segment(const struct encap *encap, const struct addr *destination)
{
	return prefix_contains(&encap->last, destination) ||
	       (prefix_is_host(&encap->last) &&
		is_shifted(encap->last.addr.bytes, destination->bytes));
}

/*
 * A reduced SRH lacks the first segment. That shows only in the destination, and only until it has
 * been reached.
 */
static bool has_same_list(const struct encap_entry *entry, const struct outer_headers *quoted)
{
	struct addr first = addr_from(AF_INET6, entry->bytes + offsetof(struct ip6, destination));
	const struct srh *srh = (const struct srh *)(entry->bytes + sizeof(struct ip6));

	if (entry->len == sizeof(struct ip6) || quoted->listed != srh->last_entry + 1U ||
	    quoted->segments_left > srh->segments_left ||
	    memcmp(quoted->list + SID_SIZE, srh->segment_list + 1,
		   (size_t)srh->last_entry * SID_SIZE) != 0)
		return false;
	return quoted->segments_left < quoted->listed ||
	       segment_could_become(&first, &quoted->destination);
}

/* A packet without an SRH never had one, or has lost it to PSP. */
static bool could_have_sent(const struct encap *encap, const struct outer_headers *quoted)
{
	struct addr last = quoted->listed ? addr_from(AF_INET6, quoted->list) : quoted->destination;
	struct addr source;

	if (quoted->udp != (ref_kind(encap->node.ref) == REF_UDP) ||
	    !(quoted->listed || quoted->udp ? prefix_contains(&encap->last, &last) :
					      is_last_segment(encap, &last)))
		return false;
	source = encap_source(encap);
	return addr_equal(&source, &quoted->source) &&
	       (!quoted->listed || has_same_list(encap_entry_of(encap), quoted));
}

/* Returns the table of the link that the tunnel leaves by. */
static uint32_t underlay_table(const struct fwd_node *node)
{
	for (int depth = 0; node->child_count && depth < MAX_DEPTH; depth++)
		node = node->children->to;
	return adjacency_key(node) ? table_of_link(adjacency_key(node)->ifindex) : TABLE_MAIN;
}

static void publish(const struct encap *encap, uint16_t mtu)
{
	struct encap_entry *entry = encap_entry_of(encap);

	PUBLISH(entry->mtu, mtu);
	PUBLISH(entry->flags, mtu ? entry->flags | ENCAP_LIMITED : entry->flags & ~ENCAP_LIMITED);
}

static void forget_oldest(void)
{
	pmtu_forget(((struct pmtu *)in_order.head->data)->encap);
}

static void lower(struct encap *encap, uint16_t mtu, const struct addr *reporter)
{
	static struct rate lines = { .per_second = 1, .burst = 5 };
	struct pmtu *pmtu;

	by_encap = by_encap ?: g_hash_table_new_full(NULL, NULL, NULL, g_free);
	pmtu = g_hash_table_lookup(by_encap, encap);
	if (pmtu) {
		g_queue_unlink(&in_order, &pmtu->in_order);
	} else {
		if (in_order.length == MAX_PMTUS)
			forget_oldest();
		pmtu = g_new(struct pmtu, 1);
		g_hash_table_insert(by_encap, encap, pmtu);
	}
	*pmtu = (struct pmtu){ encap, *reporter, g_get_monotonic_time(), { .data = pmtu } };
	g_queue_push_tail_link(&in_order, &pmtu->in_order);
	publish(encap, mtu);
	if (rate_allows(&lines))
		log_info("a path to %s has an MTU of %u, says %s", addr_text(&encap->last.addr).s,
			 mtu, addr_text(reporter).s);
}

uint32_t pmtu_floor(int family)
{
	return family == AF_INET ? IP4_LEAST_BELIEVED : IP6_MIN_MTU;
}

bool pmtu_trusts(int ifindex)
{
	const struct port *port = port_on(ifindex);

	return port && port->interface->role == ROLE_CORE;
}

/* The router measured the headers that it saw, which nodes on the way may have changed. */
static uint16_t mtu_as_sent(const struct encap_entry *entry, const struct pmtu_claim *claim)
{
	int64_t mtu = (int64_t)claim->mtu + entry->len - (int64_t)claim->quoted.len;

	return CLAMP(mtu, pmtu_floor(claim->reporter.family), UINT16_MAX);
}

uint32_t pmtu_learn(const struct pmtu_claim *claim)
{
	uint32_t table = table_of_link(claim->ifindex), least = 0;

	for (GList *item = encap_tunnels()->head; item; item = item->next) {
		struct encap *encap = item->data;
		const struct encap_entry *entry;

		if (!could_have_sent(encap, &claim->quoted) ||
		    (table != TABLE_MAIN && table != underlay_table(&encap->node)))
			continue;
		entry = encap_entry_of(encap);
		if (!entry->mtu || mtu_as_sent(entry, claim) < entry->mtu)
			lower(encap, mtu_as_sent(entry, claim), &claim->reporter);
		least = MIN(least ?: UINT32_MAX, (uint32_t)(entry->mtu - entry->len));
	}
	return least;
}

static void add_if_steering(GArray *tables, uint32_t table, const struct addr *destination)
{
	struct fwd_node *node = fib_lookup(table, destination, true).node;

	if (node && ref_kind(node->ref) == REF_ROUTE)
		g_array_append_val(tables, table);
	fwd_release(node);
}

GArray *pmtu_tables_steering(const struct addr *destination)
{
	g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
	GArray *tables = g_array_new(false, false, sizeof(uint32_t));

	add_if_steering(tables, TABLE_MAIN, destination);
	hash_for_each(struct port, port, ports_all())
		if (port->ifindex && port_table(port) != TABLE_MAIN &&
		    g_hash_table_add(seen, GUINT_TO_POINTER(port_table(port))))
			add_if_steering(tables, port_table(port), destination);
	return tables;
}

void pmtu_forget(struct encap *encap)
{
	struct pmtu *pmtu = by_encap ? g_hash_table_lookup(by_encap, encap) : NULL;

	if (!pmtu)
		return;
	publish(encap, 0);
	g_queue_unlink(&in_order, &pmtu->in_order);
	g_hash_table_remove(by_encap, encap);
}

unsigned int pmtu_seconds_left(const struct pmtu *pmtu)
{
	int64_t age = (g_get_monotonic_time() - pmtu->learned_at) / G_USEC_PER_SEC;
	int64_t limit = model_srv6(installed_model())->pmtu_age ?: DEFAULT_PMTU_AGE;

	return MAX(limit - age, 0);
}

void pmtus_expire(void)
{
	while (in_order.head && !pmtu_seconds_left(in_order.head->data))
		forget_oldest();
}

size_t pmtus_flush(void)
{
	size_t count = in_order.length;

	while (in_order.head)
		forget_oldest();
	return count;
}

size_t pmtus_count(void)
{
	return in_order.length;
}

const GQueue *pmtus_all(void)
{
	return &in_order;
}
