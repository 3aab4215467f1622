// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * IPsec policies that cover what srbpf sends in the clear. The kernel feed leaves such traffic to
 * the kernel by itself.
 */
#include "kernel/ipsec.h"

#include "base/collections.h"
#include "dataplane/fib/match.h"
#include "dataplane/sr/encap.h"
#include "doctor/carried.h"
#include "doctor/checks.h"
#include "model/policy.h"
#include "model/sid.h"

struct inquiry {
	json_t *findings;
	const struct ipsec *ipsec;
	GHashTable *blamed;  /* a set of policies: one finding for each is enough */
	GHashTable *visited; /* a set of forwarding nodes */
};

static void mend(json_t *finding, const struct ipsec_policy *policy, const struct object *object)
{
	if (object->kind == KIND_INTERFACE && ((const struct interface *)object)->transit) {
		mend_transit(finding, (const struct interface *)object);
	} else if (object->kind == KIND_INTERFACE) {
		mend_link(finding, "ip link set %s master VRF",
			  ((const struct interface *)object)->name);
		finding_remark(finding, "with a VRF for its table, so that the kernel forwards");
	} else if (object->origin) {
		finding_remark(finding, "it comes from feed %s", object->origin);
	} else {
		mend_by_change(finding, (struct change){ .old = (struct object *)object });
		finding_remark(finding, "and have the kernel do its work; or else %s the policy",
			       policy->index ? "narrow" : "change");
	}
}

static void check_flow(const struct inquiry *inquiry, const struct object *object,
		       const struct ipsec_flow *flow)
{
	const struct ipsec_policy *policy = ipsec_covering(inquiry->ipsec, flow);
	g_autofree char *rule = NULL, *culprit = NULL;

	if (!policy || !g_hash_table_add(inquiry->blamed, (void *)policy))
		return;
	rule = ipsec_policy_name(policy);
	culprit = object_phrase(object);
	mend(finding_add(inquiry->findings, SEVERITY_ERROR, "ipsec",
			 "%s sends in the clear what %s covers", culprit, rule),
	     policy, object);
}

static void check_payloads(const struct inquiry *inquiry, const struct object *object,
			   unsigned int payloads)
{
	if (payloads & PAYLOAD_IPV4)
		check_flow(inquiry, object, &(struct ipsec_flow){ .to.addr.family = AF_INET });
	if (payloads & PAYLOAD_IPV6)
		check_flow(inquiry, object, &(struct ipsec_flow){ .to.addr.family = AF_INET6 });
}

static struct ipsec_flow flow_of(const struct encap *encap)
{
	const struct encap_entry *entry = encap_entry_of(encap);
	const struct ip6 *ip = (const void *)entry->bytes;
	const struct srh *srh = (const void *)entry->bytes;
	struct ipsec_flow flow = { .encapsulated = true, .source = encap_source(encap) };

	if (entry->flags & ENCAP_INSERT)
		return (struct ipsec_flow){
			.to = { addr_from(AF_INET6, &srh->segment_list[srh->segments_left]), 128 },
		};
	if (ref_kind(encap->node.ref) == REF_UDP) {
		flow.to = encap->last;
		flow.udp_port = MPLS_UDP_PORT;
	} else {
		flow.to = (struct prefix){ addr_from(AF_INET6, &ip->destination), 128 };
	}
	return flow;
}

/* The headers are read as they were built, after compression and the choice of a path. */
static void check_outer_headers(const struct inquiry *inquiry, const struct object *object,
				const struct fwd_node *node)
{
	if (!node || !g_hash_table_add(inquiry->visited, (void *)node))
		return;
	if (encap_of(node)) {
		struct ipsec_flow flow = flow_of(encap_of(node));

		check_flow(inquiry, object, &flow);
	}
	for (unsigned int i = 0; i < node->child_count; i++)
		check_outer_headers(inquiry, object, node->children[i].to);
	check_outer_headers(inquiry, object, node->kept);
}

/* The next segment may be anything, and is taken to be in the SID's own block. */
static void check_sid(const struct inquiry *inquiry, const struct sid *sid)
{
	unsigned int block = sid_block_bits(installed_model(), &sid->prefix.addr);

	if (!behaviors[sid->behavior].payloads)
		check_flow(inquiry, &sid->object,
			   &(struct ipsec_flow){ .to = prefix_of(&sid->prefix.addr, block) });
}

static void check_rule(const struct inquiry *inquiry, const struct rule *rule)
{
	int family = rule->from.addr.family;

	if (rule->to.addr.family)
		check_flow(inquiry, &rule->object, &(struct ipsec_flow){ .to = rule->to });
	else if (family)
		check_flow(inquiry, &rule->object,
			   &(struct ipsec_flow){ .to.addr.family = family });
	else
		check_payloads(inquiry, &rule->object, PAYLOAD_IP);
}

static void check_object(const struct inquiry *inquiry, const struct object *object)
{
	check_outer_headers(inquiry, object, ((const struct match *)object->installed)->node);
	check_payloads(inquiry, object, payloads_routed(object));
	if (object->kind == KIND_ROUTE)
		check_flow(inquiry, object,
			   &(struct ipsec_flow){ .to = ((const struct route *)object)->prefix });
	else if (object->kind == KIND_RULE)
		check_rule(inquiry, (const struct rule *)object);
	else if (object->kind == KIND_SID)
		check_sid(inquiry, (const struct sid *)object);
}

void check_against_ipsec(json_t *findings, const struct ipsec *ipsec)
{
	g_autoptr(GHashTable) blamed = g_hash_table_new(NULL, NULL);
	g_autoptr(GHashTable) visited = g_hash_table_new(NULL, NULL);
	const struct inquiry inquiry = { findings, ipsec, blamed, visited };

	if (ipsec_is_idle(ipsec))
		return;
	for (enum kind kind = KIND_COUNT; kind--;)
		if (report_is_counted(kind))
			hash_for_each(struct object, object, model_objects(installed_model(), kind))
				check_object(&inquiry, object);
	hash_for_each(struct port, port, ports_all())
		if (port_routes(port) && report_port(port->interface).forwards)
			check_payloads(&inquiry, &port->interface->object, PAYLOAD_IP);
}

void check_ipsec(json_t *findings)
{
	int failure;
	struct ipsec *ipsec = ipsec_read(&failure);

	if (failure)
		finding_add(findings, SEVERITY_WARNING, "ipsec", "cannot read its policies: %s",
			    g_strerror(failure));
	check_against_ipsec(findings, ipsec);
	ipsec_free(ipsec);
}
