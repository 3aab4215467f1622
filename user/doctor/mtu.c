// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Whether a customer's longest packet fits each link, under the most that is pushed towards it. */
#include <linux/if_ether.h>

#include "base/collections.h"
#include "command/noun.h"
#include "dataplane/counter_index.h"
#include "dataplane/fib/adjacency.h"
#include "dataplane/fib/egress.h"
#include "dataplane/fib/fib.h"
#include "dataplane/fib/match.h"
#include "dataplane/port/port.h"
#include "dataplane/report.h"
#include "dataplane/sr/encap.h"
#include "doctor/checks.h"
#include "kernel/framing.h"

/* The most that a packet has grown by, once it has passed a forwarding node. */
struct growth {
	const struct object *object; /* the object that sends it there, or NULL */
	int bytes;
};

struct graph_walk {
	GHashTable *starts; /* from a forwarding node to an object whose packets begin there */
	GHashTable *known;  /* from a forwarding node to its struct growth */
};

static int bytes_pushed(ref_t ref)
{
	const struct stack_entry *stack;

	if (ref_kind(ref) == REF_ENCAP || ref_kind(ref) == REF_UDP)
		return ((const struct encap_entry *)pool_at(POOL_ENCAPS, ref_index(ref)))->len;
	if (ref_kind(ref) != REF_PUSH && ref_kind(ref) != REF_LABEL)
		return 0;
	stack = pool_at(POOL_STACKS, ref_index(ref));
	if (ref_kind(ref) == REF_LABEL)
		return (stack->count - 1) * LABEL_SIZE;
	return stack->count * LABEL_SIZE + (int)pseudowire_shim_length(stack->flags);
}

static struct growth larger(struct growth a, struct growth b)
{
	return !a.object || (b.object && b.bytes > a.bytes) ? b : a;
}

/* A node is entered in `known` before its parents are visited, so a cycle ends the walk. */
static struct growth growth_through(const struct fwd_node *node, struct graph_walk *walk)
{
	struct growth *growth = g_hash_table_lookup(walk->known, node), most = {};

	if (growth)
		return *growth;
	growth = g_new0(struct growth, 1);
	g_hash_table_insert(walk->known, (void *)node, growth);

	most.object = g_hash_table_lookup(walk->starts, node);
	if (most.object && (most.object->kind == KIND_XCONNECT || most.object->kind == KIND_PEER))
		most.bytes = ETH_HLEN;
	for (const GList *parent = node->parents.head; parent; parent = parent->next)
		most = larger(most, growth_through(parent->data, walk));
	/* A policy list's gate has its child's reference, which must not be counted twice. */
	if (!node->child_count || node->children->to->ref != node->ref)
		most.bytes += bytes_pushed(node->ref);
	return *growth = most;
}

static unsigned int customer_mtu(void)
{
	unsigned int mtu = 0;

	hash_for_each(struct port, port, ports_all())
		if (port->interface->role == ROLE_EDGE && mirror_link(port->ifindex))
			mtu = MAX(mtu, mirror_link(port->ifindex)->mtu);
	return mtu ?: ETH_DATA_LEN;
}

static void report_short(json_t *findings, const struct link *link, unsigned int payload,
			 struct growth growth)
{
	const struct link *parent = egress_parent(link);
	unsigned int needed = payload + growth.bytes;
	g_autofree char *name = shell_word(link->name);
	json_t *finding =
		finding_add(findings, SEVERITY_WARNING, "mtu",
			    "%s: its MTU is %u, but %s %s adds %d bytes to packets of up to %u",
			    link->name, link->mtu, nouns[growth.object->kind]->name,
			    growth.object->name, growth.bytes, payload);

	if (parent && parent->mtu < needed)
		mend_link(finding, "ip link set dev %s mtu %u && ip link set dev %s mtu %u",
			  parent->name, needed, name, needed);
	else
		finding_mend(finding, "ip link set dev %s mtu %u", name, needed);
	if (link_is_bare(link))
		finding_remark(
			finding,
			"if the path under the tunnel has room; or else give the edge ports an MTU of %d",
			(int)link->mtu - growth.bytes);
	else
		finding_remark(finding, "and on every link of the path");
}

/* An address within a SID's prefix has an argument, which would send the error further on. */
static bool hears_errors(const struct addr *source, bool udp)
{
	struct fib_result match = fib_lookup(TABLE_MAIN, source, false);
	ref_t ref = match.node ? match.node->ref : 0;

	fwd_release(match.node);
	if (ref_kind(ref) == REF_LOCAL || udp)
		return ref_kind(ref) == REF_LOCAL;
	return ref == make_ref(REF_DROP, REASON_UNKNOWN_SID) ||
	       (ref_kind(ref) == REF_SID && addr_equal(&match.prefix.addr, source));
}

static void check_sources(json_t *findings)
{
	g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);

	for (const GList *item = encap_tunnels()->head; item; item = item->next) {
		const struct encap *encap = item->data;
		struct addr source = encap_source(encap);

		if (!g_hash_table_add(seen, g_strdup(addr_text(&source).s)) ||
		    hears_errors(&source, ref_kind(encap->node.ref) == REF_UDP))
			continue;
		finding_mend(
			finding_add(findings, SEVERITY_NOTE, "mtu",
				    "errors to the outer source %s do not reach this node, so it "
				    "learns no path MTU",
				    addr_text(&source).s),
			"ip address add %s dev lo", addr_text(&source).s);
	}
}

void check_mtus(json_t *findings)
{
	g_autoptr(GHashTable) starts = g_hash_table_new(NULL, NULL);
	g_autoptr(GHashTable) known = g_hash_table_new_full(NULL, NULL, NULL, g_free);
	struct graph_walk walk = { starts, known };
	const GPtrArray *owners = counter_index_owners();
	unsigned int payload = customer_mtu();

	for (unsigned int i = 0; i < owners->len; i++) {
		struct object *owner = owners->pdata[i];

		if (owner && report_is_counted(owner->kind))
			g_hash_table_insert(starts, ((struct match *)owner->installed)->node,
					    owner);
	}
	hash_for_each(struct egress, egress, egress_all()) {
		const struct link *link = mirror_link(egress->ifindex);
		struct growth most = {};

		for (const GList *item = egress->adjacencies.head; item; item = item->next)
			most = larger(most, growth_through(item->data, &walk));
		if (link && most.object && most.bytes > 0 && link->mtu < payload + most.bytes)
			report_short(findings, link, payload, most);
	}
	check_sources(findings);
}
