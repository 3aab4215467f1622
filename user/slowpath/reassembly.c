// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "slowpath/reassembly.h"

#include "base/collections.h"
#include "dataplane/exchange.h"
#include "slowpath/icmp.h"
#include "slowpath/packet.h"

struct fragment {
	struct punt *punt;
	struct leading_headers headers;
	const uint8_t *data;
	size_t offset, len;
	bool more;
};

struct datagram_key {
	uint32_t table; /* the table that has the SID */
	uint32_t id;
	union ip6_addr source, destination;
};

struct datagram {
	struct datagram_key key;
	struct share *share;
	GArray *fragments; /* in order of their offsets */
	size_t filled;
	size_t end; /* 0 until the last fragment has come */
	size_t bytes;
	int64_t deadline;
	GList in_share;
};

/* It exists only while it has datagrams. */
struct share {
	uint32_t table;
	GQueue datagrams; /* the oldest first */
	size_t bytes;
};

static struct {
	GTree *datagrams; /* not hashed, since the sender chooses the keys */
	GHashTable *shares;
	size_t bytes;
} waiting;

static int key_compare(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct datagram_key));
}

static struct datagram *datagram_get(const struct datagram_key *key, uint32_t table, int64_t now)
{
	struct datagram *datagram;
	struct share *share;

	waiting.datagrams = waiting.datagrams ?: g_tree_new(key_compare);
	waiting.shares = waiting.shares ?: g_hash_table_new_full(NULL, NULL, NULL, g_free);
	datagram = g_tree_lookup(waiting.datagrams, key);
	if (datagram)
		return datagram;
	share = g_hash_table_lookup(waiting.shares, GUINT_TO_POINTER(table));
	if (!share) {
		share = g_new0(struct share, 1);
		share->table = table;
		g_hash_table_insert(waiting.shares, GUINT_TO_POINTER(table), share);
	}
	datagram = g_new(struct datagram, 1);
	*datagram = (struct datagram){
		.key = *key,
		.share = share,
		.fragments = g_array_new(false, false, sizeof(struct fragment)),
		.deadline = now + (int64_t)REASSEMBLY_SECONDS * G_USEC_PER_SEC,
		.in_share.data = datagram,
	};
	g_tree_insert(waiting.datagrams, &datagram->key, datagram);
	g_queue_push_tail_link(&share->datagrams, &datagram->in_share);
	return datagram;
}

/* Frees the datagram. With a `reason`, each of its fragments counts as a drop. */
static void datagram_end(struct datagram *datagram, enum reason reason)
{
	struct share *share = datagram->share;

	array_for_each(struct fragment, fragment, datagram->fragments) {
		if (reason)
			exchange_count_drop(fragment->punt->port, reason);
		if (reason && !fragment->offset)
			icmp_report(fragment->punt, reason);
		g_free(fragment->punt);
	}
	waiting.bytes -= datagram->bytes;
	share->bytes -= datagram->bytes;
	g_queue_unlink(&share->datagrams, &datagram->in_share);
	if (!share->datagrams.length)
		g_hash_table_remove(waiting.shares, GUINT_TO_POINTER(share->table));
	g_tree_remove(waiting.datagrams, &datagram->key);
	g_array_unref(datagram->fragments);
	g_free(datagram);
}

static struct share *largest_share(void)
{
	struct share *largest = NULL;

	hash_for_each(struct share, share, waiting.shares)
		if (!largest || share->bytes > largest->bytes)
			largest = share;
	return largest;
}

static void make_room(uint32_t table)
{
	for (;;) {
		struct share *share = g_hash_table_lookup(waiting.shares, GUINT_TO_POINTER(table));

		if (!share || share->bytes <= REASSEMBLY_BYTES_PER_TABLE)
			share = waiting.bytes > REASSEMBLY_BYTES_IN_ALL ? largest_share() : NULL;
		if (!share)
			return;
		datagram_end(share->datagrams.head->data, REASON_REASSEMBLY_FULL);
	}
}

static bool parse(struct fragment *fragment, struct datagram_key *key)
{
	const struct punt *punt = fragment->punt;
	struct ip6_fragment header;
	size_t start;
	struct ip6 ip;

	if (punt->flags & PUNT_PARTIAL ||
	    !leading_headers_find(&fragment->headers, punt->packet, punt->len))
		return false;
	start = fragment->headers.len + sizeof(header);
	if (punt->packet[fragment->headers.link] != NEXT_FRAGMENT || start >= punt->len)
		return false;
	memcpy(&ip, punt->packet, sizeof(ip));
	memcpy(&header, punt->packet + fragment->headers.len, sizeof(header));
	*key = (struct datagram_key){ punt->own_table, header.id, ip.source, ip.destination };
	fragment->data = punt->packet + start;
	fragment->len = punt->len - start;
	fragment->offset = ntohs(header.offset_more) & IP6_OFFSET;
	fragment->more = ntohs(header.offset_more) & IP6_MORE_FRAGMENTS;
	return fragment->offset || fragment->more;
}

static bool refuse_fragment(struct punt *punt, enum answer answer, size_t pointer)
{
	punt->detail = pointer;
	icmp_answer(punt, answer);
	return false;
}

/* Answers the faults that RFC 8200 §4.5 finds in a single fragment. */
static bool check(const struct fragment *fragment)
{
	size_t leading = fragment->headers.len;
	struct punt *punt = fragment->punt;
	struct ip_packet packet;

	if (fragment->more && fragment->len % FRAGMENT_UNIT)
		return refuse_fragment(punt, ANSWER_BAD_FIELD,
				       offsetof(struct ip6, payload_length));
	if (leading - sizeof(struct ip6) + fragment->offset + fragment->len > UINT16_MAX)
		return refuse_fragment(punt, ANSWER_BAD_FIELD,
				       leading + offsetof(struct ip6_fragment, offset_more));
	ip_packet_parse(&packet, htons(ETHERTYPE_IP6), punt->packet, punt->len);
	if (!fragment->offset && (!packet.upper || packet.upper == packet.len))
		return refuse_fragment(punt, ANSWER_INCOMPLETE_CHAIN, 0);
	return true;
}

static bool is_repeated(const struct datagram *datagram, const struct fragment *new)
{
	array_for_each(struct fragment, old, datagram->fragments)
		if (old->offset == new->offset && old->len == new->len && old->more == new->more)
			return memcmp(old->data, new->data, new->len) == 0;
	return false;
}

/* It must overlap no other (RFC 5722), and agree with them on where the packet ends. */
static bool fits(const struct datagram *datagram, const struct fragment *new)
{
	size_t end = new->offset + new->len;

	if (datagram->fragments->len == MAX_FRAGMENTS || (datagram->end && end > datagram->end))
		return false;
	array_for_each(struct fragment, old, datagram->fragments)
		if (old->offset + old->len > new->offset && (old->offset < end || !new->more))
			return false;
	return true;
}

static void add(struct datagram *datagram, const struct fragment *new)
{
	/*
	 * Each fragment is charged a datagram's overhead, so that tiny ones cannot beat the limit.
	 */
	size_t bytes = sizeof(*datagram) + sizeof(*new) + sizeof(*new->punt) + new->punt->len;
	unsigned int place = 0;

	array_for_each(struct fragment, old, datagram->fragments)
		place += old->offset < new->offset;
	g_array_insert_vals(datagram->fragments, place, new, 1);
	datagram->filled += new->len;
	if (!new->more)
		datagram->end = new->offset + new->len;
	datagram->bytes += bytes;
	datagram->share->bytes += bytes;
	waiting.bytes += bytes;
}

/* A bit for each ECN codepoint that a fragment has. */
static unsigned int codepoints_of(const struct datagram *datagram)
{
	unsigned int seen = 0;

	array_for_each(struct fragment, fragment, datagram->fragments)
		seen |= 1U << (fragment->punt->packet[1] >> 4 & ECN_MASK);
	return seen;
}

/* RFC 3168 §5.3: congestion that any fragment met is not lost. */
static enum reason join(const struct datagram *datagram, whole_handler *emit)
{
	const struct fragment *first = (const struct fragment *)datagram->fragments->data;
	size_t payload_length = first->headers.len - sizeof(struct ip6) + datagram->end;
	unsigned int codepoints = codepoints_of(datagram);
	g_autoptr(GByteArray) packet = g_byte_array_new();

	if (payload_length > UINT16_MAX)
		return REASON_BAD_FRAGMENT;
	if (codepoints & 1U << ECN_CE && codepoints & 1U << ECN_NOT_ECT)
		return REASON_ECN;
	g_byte_array_append(packet, first->punt->packet, first->headers.len);
	array_for_each(struct fragment, fragment, datagram->fragments)
		g_byte_array_append(packet, fragment->data, fragment->len);
	packet->data[first->headers.link] = first->punt->packet[first->headers.len];
	store_be16(packet->data + offsetof(struct ip6, payload_length), payload_length);
	if (codepoints & 1U << ECN_CE)
		packet->data[1] |= ECN_CE << 4;
	slow_path_counts.reassembled++;
	emit(first->punt, packet);
	return REASON_NONE;
}

/* Returns whether the fragment is kept. One that conflicts discards the whole datagram. */
static bool take(struct datagram *datagram, const struct fragment *fragment, whole_handler *emit)
{
	if (is_repeated(datagram, fragment))
		return false;
	if (!fits(datagram, fragment)) {
		datagram_end(datagram, REASON_BAD_FRAGMENT);
		return false;
	}
	add(datagram, fragment);
	if (datagram->filled == datagram->end)
		datagram_end(datagram, join(datagram, emit));
	else
		make_room(datagram->share->table);
	return true;
}

void reassemble(const struct punt *punt, int64_t now, whole_handler *emit)
{
	struct fragment fragment = {
		.punt = g_memdup2(punt, offsetof(struct punt, packet) + punt->len),
	};
	struct datagram_key key;

	if (parse(&fragment, &key) && check(&fragment) &&
	    take(datagram_get(&key, punt->detail, now), &fragment, emit))
		return;
	exchange_count_drop(punt->port, REASON_BAD_FRAGMENT);
	g_free(fragment.punt);
}

static void end_until(int64_t deadline, enum reason reason)
{
	g_autoptr(GPtrArray) due = g_ptr_array_new();

	if (!waiting.shares)
		return;
	hash_for_each(struct share, share, waiting.shares)
		for (GList *item = share->datagrams.head;
		     item && ((struct datagram *)item->data)->deadline <= deadline;
		     item = item->next)
			g_ptr_array_add(due, item->data);
	for (unsigned int i = 0; i < due->len; i++)
		datagram_end(due->pdata[i], reason);
}

void reassembly_expire(int64_t now)
{
	end_until(now, REASON_REASSEMBLY_TIMEOUT);
}

void reassembly_clear(void)
{
	end_until(INT64_MAX, REASON_NONE);
}
