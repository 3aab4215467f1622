// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/report.h"

#include "base/collections.h"
#include "base/error.h"
#include "dataplane/exchange.h"
#include "dataplane/fib/adjacency.h"
#include "dataplane/fib/egress.h"
#include "dataplane/fib/ip_flow.h"
#include "dataplane/fib/match.h"
#include "dataplane/fib/table.h"
#include "dataplane/maps/counters.h"
#include "dataplane/port/port.h"
#include "dataplane/sync.h"

enum {
	/* What the kernel allocates for an element of a hash map, roughly. */
	HASH_ELEMENT_BYTES = 128,
	REPORTED_DEPTH = 12,
};

struct traffic report_traffic(const struct object *object)
{
	return counter_read(((const struct match *)object->installed)->counter);
}

struct port_report report_port(const struct interface *interface)
{
	const struct port *port = interface->object.installed;
	const struct port_entry *entry = pool_at(POOL_PORTS, port->slot);
	const struct egress *egress = egress_find(port->ifindex);

	return (struct port_report){
		.ifindex = port->ifindex,
		.hook = port->hook,
		.why = port->choice.why ?: "",
		.warning = port->choice.warning,
		.fault = port->fault,
		.repairs = port->repairs,
		.tc_fallback = port->ifindex && egress ? egress->tc_fallback : NULL,
		.table = port->ifindex ? entry->table : table_named(&interface->table),
		.forwards = port->ifindex && entry->link.flags & (PORT_TRANSIT | PORT_ISOLATED),
	};
}

struct port_traffic report_port_traffic(const struct interface *interface)
{
	return port_counters_read(((const struct port *)interface->object.installed)->slot);
}

static void add_drops(struct dataplane_report *report, uint32_t port)
{
	struct port_traffic traffic = port_counters_read(port);

	for (int reason = 0; reason < REASON_COUNT; reason++)
		report->drops[reason] += traffic.drops[reason];
}

struct dataplane_report report_dataplane(void)
{
	struct dataplane_report report = {
		.prefixes = fib_prefix_count(),
		.tables = fib_table_count(),
		.adjacencies = adjacencies_count(),
		.loads = sync_loads(),
		.fault = sync_fault(),
		.slow_path = slow_path_counts,
	};

	report.map_bytes = programs->array_bytes +
			   (g_hash_table_size(model_objects(installed_model(), KIND_SID)) +
			    report.adjacencies) *
				   HASH_ELEMENT_BYTES;
	add_drops(&report, NO_PORT);
	hash_for_each(struct port, port, ports_all())
		add_drops(&report, port->slot);
	return report;
}

/* This relies on the children being in order of tier. */
static uint32_t tier_in_use(const struct fwd_node *node)
{
	for (unsigned int i = 0; i < node->child_count; i++)
		if (node->children[i].to->usable || node->children[i].to->sticky)
			return node->children[i].tier;
	return 0;
}

static void list_hops(GArray *hops, const struct fwd_node *node, uint32_t weight, int depth)
{
	if (adjacency_key(node)) {
		struct hop_report hop = adjacency_report(node);

		hop.weight = weight;
		g_array_append_val(hops, hop);
	}
	for (unsigned int i = 0; i < node->child_count && depth < REPORTED_DEPTH; i++)
		if (node->children[i].tier == tier_in_use(node))
			list_hops(hops, node->children[i].to, weight * node->children[i].weight,
				  depth + 1);
}

static const char *action_of(const struct fib_result *result)
{
	const struct fwd_node *node = result->node;

	if (result->object && result->object->kind != KIND_LOCATOR)
		return ref_kind(node->ref) == REF_SID || result->object->kind == KIND_SID ? "sid" :
											    "steer";
	while (ref_kind(node->ref) == REF_INDIRECT && node->child_count == 1)
		node = node->children->to;
	switch (ref_kind(node->ref)) {
	case REF_LOCAL:
		return "local";
	case REF_KERNEL:
		return "kernel";
	case REF_DROP:
		return drop_reasons[ref_index(node->ref)].name;
	default:
		return "forward";
	}
}

bool report_lookup(const struct table_name *table, const struct addr *destination,
		   struct lookup_report *report, GError **error)
{
	uint32_t id = table_named(table);
	struct fib_result result;

	if (!id)
		return refuse(error, "there is no VRF %s", table->vrf);
	*report = (struct lookup_report){
		.table = id,
		.action = drop_reasons[REASON_NO_ROUTE].name,
		.hops = g_array_new(false, false, sizeof(struct hop_report)),
	};
	if (!addr_is_unicast(destination) ||
	    (destination->family == AF_INET6 && addr_is_link_local(destination))) {
		report->action = "kernel";
		return true;
	}
	result = ip_flow_lookup(
		&(struct ip_flow){ .table = id, .destination = *destination, .steering = true });
	if (!result.node)
		return true;
	report->action = action_of(&result);
	report->prefix = result.prefix;
	report->object = result.object;
	if (ref_kind(result.node->ref) != REF_LOCAL)
		list_hops(report->hops, result.node, 1, 0);
	fwd_release(result.node);
	return true;
}
