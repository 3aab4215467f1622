// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/sr/encap.h"

#include "dataplane/sr/hmac.h"
#include "dataplane/sr/pmtu.h"

static GQueue tunnels;

/* RFC 8754 §4.1, with the last `listed` segments, and `kept` free places for later ones. */
static void write_srh(struct srh *srh, const GArray *segments, unsigned int listed,
		      unsigned int kept)
{
	srh->hdr_ext_len = 2 * (listed + kept);
	srh->routing_type = ROUTING_TYPE_SRH;
	srh->segments_left = segments->len + kept - 1;
	srh->last_entry = listed + kept - 1;
	for (unsigned int i = 0; i < listed; i++)
		memcpy(&srh->segment_list[kept + i],
		       g_array_index(segments, struct addr, segments->len - 1 - i).bytes,
		       sizeof(union ip6_addr));
}

static void write_inserted(struct encap_entry *encap, const struct encap_plan *plan)
{
	struct srh *srh = (struct srh *)encap->bytes;

	write_srh(srh, plan->segments, plan->segments->len, 1);
	encap->len = extension_length(srh->hdr_ext_len);
	encap->flags = ENCAP_INSERT;
}

/*
 * Notes where a packet writes its argument or its service SID into the header. A signed header is
 * constant, since the HMAC covers those bytes.
 */
static void place_argument(struct encap_entry *encap, const struct encap_plan *plan)
{
	if ((!plan->argument_bit && !plan->services) || plan->key)
		return;
	encap->flags = plan->services ? ENCAP_SERVICE : 0;
	if (plan->segments->len == 1)
		encap->argument_at[0] = offsetof(struct ip6, destination) + plan->argument_bit / 8;
	if (encap->len > sizeof(struct ip6))
		encap->argument_at[1] =
			sizeof(struct ip6) + sizeof(struct srh) + plan->argument_bit / 8;
}

/* RFC 8986 §5.1 and §5.2. A reduced SRH leaves the first segment out, unless it is the only one. */
static void write_outer(struct encap_entry *encap, const struct encap_plan *plan,
			const struct addr *source, uint8_t hop_limit)
{
	struct ip6 *ip = (struct ip6 *)encap->bytes;
	struct srh *srh = (struct srh *)(ip + 1);
	unsigned int listed = plan->segments->len - (plan->mode == MODE_ENCAPS_RED);

	ip->hop_limit = hop_limit;
	memcpy(&ip->source, source->bytes, sizeof(ip->source));
	memcpy(&ip->destination, g_array_index(plan->segments, struct addr, 0).bytes,
	       sizeof(ip->destination));
	encap->len = sizeof(*ip);
	if (listed || plan->key) {
		ip->next_header = NEXT_ROUTING;
		write_srh(srh, plan->segments, listed ?: 1, 0);
		if (plan->key)
			hmac_sign(srh, &ip->source, plan->key);
		encap->len += extension_length(srh->hdr_ext_len);
	}
	place_argument(encap, plan);
}

const GQueue *encap_tunnels(void)
{
	return &tunnels;
}

struct encap_entry *encap_entry_of(const struct encap *encap)
{
	return pool_at(POOL_ENCAPS, ref_index(encap->node.ref));
}

struct addr encap_source(const struct encap *encap)
{
	int family = encap->last.addr.family;
	size_t at = family == AF_INET ? offsetof(struct ip4, source) : offsetof(struct ip6, source);

	return addr_from(family, encap_entry_of(encap)->bytes + at);
}

static void destroy(struct fwd_node *node)
{
	struct encap *encap = (struct encap *)node;

	pmtu_forget(encap);
	if (encap->in_tunnels.data)
		g_queue_unlink(&tunnels, &encap->in_tunnels);
	pool_retire(POOL_ENCAPS, ref_index(node->ref));
}

static const struct fwd_type type = { .destroy = destroy };

const struct encap *encap_of(const struct fwd_node *node)
{
	return node->type == &type ? (const struct encap *)node : NULL;
}

static struct prefix last_segment(const struct encap_plan *plan)
{
	const GArray *segments = plan->segments;

	if (plan->services)
		return *plan->services;
	return prefix_of(&g_array_index(segments, struct addr, segments->len - 1),
			 plan->argument_bit ?: 128);
}

/*
 * `last` is part of the key: equal headers that end in the service SIDs of two nodes are two paths,
 * each with its own MTU.
 */
struct fwd_node *encap_intern(enum ref_kind kind, const struct encap_entry *entry,
			      struct prefix last, struct fwd_node *next)
{
	struct identity {
		struct prefix last;
		struct encap_entry entry;
	} __attribute__((packed)) key = { last, *entry };
	size_t size = offsetof(struct identity, entry.bytes) + entry->len;
	struct encap *encap = (struct encap *)fwd_find(&type, &key, size);

	if (encap) {
		fwd_release(next);
		return &encap->node;
	}
	encap = fwd_new(&type, &key, size, sizeof(*encap));
	encap->node.ref = make_ref(kind, pool_take(POOL_ENCAPS));
	encap->last = last;
	memcpy(encap_entry_of(encap), entry, offsetof(struct encap_entry, bytes) + entry->len);
	if (!(entry->flags & ENCAP_INSERT)) {
		encap->in_tunnels.data = encap;
		g_queue_push_tail_link(&tunnels, &encap->in_tunnels);
	}
	fwd_set_children(&encap->node, &(struct fwd_child){ .to = next, .weight = 1 }, 1);
	return &encap->node;
}

struct fwd_node *encap_node(const struct encap_plan *plan, struct fwd_node *next, char **obstacle)
{
	const struct srv6 *srv6 = model_srv6(installed_model());
	const struct addr *source = plan->source.family ? &plan->source : &srv6->source;
	struct encap_entry encap __attribute__((aligned(8))) = { .counter = plan->counter };

	installer_follow(TOPIC_SRV6);
	if (!next || (!source->family && plan->mode != MODE_INSERT)) {
		fwd_release(next);
		return fwd_obstructed(obstacle, "no source address: use \"srv6 set source ADDR\"");
	}
	encap.next = next->ref;
	if (plan->mode == MODE_INSERT)
		write_inserted(&encap, plan);
	else
		write_outer(&encap, plan, source, srv6->hop_limit ?: DEFAULT_HOP_LIMIT);
	return encap_intern(REF_ENCAP, &encap, last_segment(plan), next);
}
