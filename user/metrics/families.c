// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "metrics/families.h"

#include <linux/rtnetlink.h>

#include "base/collections.h"
#include "command/noun.h"
#include "dataplane/macs.h"
#include "dataplane/pmtu.h"
#include "dataplane/report.h"
#include "feed/feed.h"
#include "metrics/exposition.h"
#include "metrics/monitors.h"
#include "metrics/usage.h"
#include "model/kind.h"
#include "oam/oam.h"

/* An object's figures, read once for all its families. */
struct reading {
	const struct object *object;
	char *labels;
	uint64_t active;
	struct traffic traffic;
	uint64_t learned, not_learned; /* of a bridge */
	uint64_t faulty, repairs;      /* of an interface */
	json_t *feed;		       /* what `feed show` has */
	struct port_traffic *port;     /* of an interface */
};

/* A family with a sample for each object of a kind. */
struct family {
	enum kind kind;
	const char *name;
	const char *help;
	void (*write)(GString *page, const struct family *family, const struct reading *reading);
	size_t offset; /* of the figure that `write` takes */
};

static void read_interface(struct reading *reading, GString *labels)
{
	const struct interface *interface = (const struct interface *)reading->object;
	struct port_traffic port = report_port_traffic(interface);

	exposition_label(labels, "interface", interface->name);
	reading->faulty = report_port(interface).fault != NULL;
	reading->repairs = report_port(interface).repairs;
	reading->port = g_memdup2(&port, sizeof(port));
}

static void label_table(GString *labels, const char *label, const struct table_name *table)
{
	char number[sizeof("4294967295")];

	g_snprintf(number, sizeof(number), "%u", table->id ?: RT_TABLE_MAIN);
	exposition_label(labels, label, table->vrf[0] ? table->vrf : number);
}

static void read_sid(struct reading *reading, GString *labels)
{
	const struct sid *sid = (const struct sid *)reading->object;
	struct addr_text text = prefix_is_host(&sid->prefix) ? addr_text(&sid->prefix.addr) :
							       prefix_text(&sid->prefix);

	exposition_label(labels, "sid", text.s);
	exposition_label(labels, "behavior", behaviors[sid->behavior].name);
	if (table_is_given(&sid->home))
		label_table(labels, "in", &sid->home);
	reading->traffic = report_traffic(reading->object);
}

static void read_route(struct reading *reading, GString *labels)
{
	const struct route *route = (const struct route *)reading->object;

	exposition_label(labels, "prefix", prefix_text(&route->prefix).s);
	label_table(labels, "table", &route->table);
	reading->traffic = report_traffic(reading->object);
}

static void read_bridge(struct reading *reading, GString *labels)
{
	const struct bridge *bridge = (const struct bridge *)reading->object;

	exposition_label(labels, "bridge", bridge->name);
	reading->learned = report_bridge(bridge).learned;
	reading->not_learned = report_bridge(bridge).not_learned;
}

static void read_feed(struct reading *reading, GString *labels)
{
	g_autofree char *inactive = NULL;

	reading->feed = json_object();
	inactive = feed_describe((const struct feed *)reading->object, reading->feed);
	exposition_label(labels, "feed", reading->object->name);
	reading->active = !inactive;
}

/* Labelled by the options that name it. */
static void read_counted(struct reading *reading, GString *labels)
{
	const struct object *object = reading->object;

	for (const struct option_row *option = nouns[object->kind]->options; option->name;
	     option++) {
		g_autoptr(GString) text = g_string_new(NULL);
		const char *field = (const char *)object + option->offset;

		if (!(option->flags & KEY))
			continue;
		if (option->flags & REQUIRED || !bytes_are_zero(field, option->type->size))
			option->type->print(option, field, text);
		exposition_label(labels, option->name, text->str);
	}
	reading->traffic = report_traffic(object);
}

static void (*const readers[KIND_COUNT])(struct reading *reading, GString *labels) = {
	[KIND_INTERFACE] = read_interface, [KIND_SID] = read_sid,
	[KIND_ROUTE] = read_route,	   [KIND_POLICY] = read_counted,
	[KIND_RULE] = read_counted,	   [KIND_XCONNECT] = read_counted,
	[KIND_PEER] = read_counted,	   [KIND_VLAN] = read_counted,
	[KIND_LABEL] = read_counted,	   [KIND_PREFIX_SID] = read_counted,
	[KIND_ADJ_SID] = read_counted,	   [KIND_PEER_SID] = read_counted,
	[KIND_MIRROR_SID] = read_counted,  [KIND_BRIDGE] = read_bridge,
	[KIND_FEED] = read_feed,
};

static uint64_t figure_at(const void *figures, size_t offset)
{
	return *(const uint64_t *)((const char *)figures + offset);
}

static void write_own(GString *page, const struct family *family, const struct reading *reading)
{
	exposition_sample(page, family->name, reading->labels, figure_at(reading, family->offset));
}

static void write_port(GString *page, const struct family *family, const struct reading *reading)
{
	exposition_sample(page, family->name, reading->labels,
			  figure_at(reading->port, family->offset));
}

static void write_with(GString *page, const char *name, const char *labels, const char *label,
		       const char *text, uint64_t value)
{
	g_autoptr(GString) all = g_string_new(labels);

	exposition_label(all, label, text);
	exposition_sample(page, name, all->str, value);
}

static void write_drops(GString *page, const struct family *family, const struct reading *reading)
{
	for (int reason = REASON_NONE + 1; reason < REASON_COUNT; reason++)
		if (reading->port->drops[reason])
			write_with(page, family->name, reading->labels, "reason",
				   drop_reasons[reason].name, reading->port->drops[reason]);
}

static void write_hook(GString *page, const struct family *family, const struct reading *reading)
{
	enum hook_mode hook = report_port((const struct interface *)reading->object).hook;

	write_with(page, family->name, reading->labels, "hook",
		   hook == HOOK_AUTO ? "none" : hook_mode_names[hook], 1);
}

static uint64_t feed_figure(const struct reading *reading, const char *field)
{
	return json_integer_value(json_object_get(reading->feed, field));
}

static void write_malformed(GString *page, const struct family *family,
			    const struct reading *reading)
{
	exposition_sample(page, family->name, reading->labels, feed_figure(reading, "malformed"));
}

static void write_offers(GString *page, const struct family *family, const struct reading *reading)
{
	static const char *const states[] = { "installed", "stale", "not_installed" };

	for (size_t i = 0; i < G_N_ELEMENTS(states); i++)
		write_with(page, family->name, reading->labels, "state", states[i],
			   feed_figure(reading, states[i]));
}

static bool is_bgp(const struct reading *reading)
{
	return ((const struct feed *)reading->object)->type == FEED_BGP;
}

/* A feed that cannot start has no session. */
static void write_session(GString *page, const struct family *family, const struct reading *reading)
{
	if (is_bgp(reading))
		write_with(page, family->name, reading->labels, "state",
			   json_string_value(json_object_get(reading->feed, "state")) ?: "idle", 1);
}

/* The family bgp_FIELD, or bgp_FIELD_total, has that field of `feed show`. */
static void write_bgp(GString *page, const struct family *family, const struct reading *reading)
{
	g_autofree char *field = g_strdup(family->name + strlen("bgp_"));

	if (g_str_has_suffix(field, "_total"))
		*strrchr(field, '_') = '\0';
	if (is_bgp(reading))
		exposition_sample(page, family->name, reading->labels, feed_figure(reading, field));
}

#define OWN(figure) write_own, offsetof(struct reading, figure)
#define PORT(figure) write_port, offsetof(struct port_traffic, figure)

/* clang-format off */
#define COUNTED(kind, name, what) \
	{ KIND_##kind, name "_active", "Whether the " what " forwards.", OWN(active) }, \
	{ KIND_##kind, name "_packets_total", "Packets that the " what " took.", OWN(traffic.packets) }, \
	{ KIND_##kind, name "_bytes_total", "Bytes that the " what " took.", OWN(traffic.bytes) }

static const struct family families[] = {
	{ KIND_INTERFACE, "interface_active", "Whether the interface forwards.", OWN(active) },
	{ KIND_INTERFACE, "interface_faulty", "Whether frames may go by the interface unserved.", OWN(faulty) },
	{ KIND_INTERFACE, "interface_repairs_total", "Times that a program had stopped running on it.", OWN(repairs) },
	{ KIND_INTERFACE, "interface_info", "The hook that the interface runs on.", write_hook, 0 },
	{ KIND_INTERFACE, "interface_rx_packets_total", "Packets received.", PORT(rx.packets) },
	{ KIND_INTERFACE, "interface_rx_bytes_total", "Bytes received.", PORT(rx.bytes) },
	{ KIND_INTERFACE, "interface_tx_packets_total", "Packets sent by srbpf.", PORT(tx.packets) },
	{ KIND_INTERFACE, "interface_tx_bytes_total", "Bytes sent by srbpf.", PORT(tx.bytes) },
	{ KIND_INTERFACE, "interface_passed_packets_total", "Packets left to the kernel.", PORT(passed.packets) },
	{ KIND_INTERFACE, "interface_passed_bytes_total", "Bytes left to the kernel.", PORT(passed.bytes) },
	{ KIND_INTERFACE, "interface_drops_total", "Packets received and dropped.", write_drops, 0 },
	{ KIND_SID, "sid_active", "Whether the SID forwards.", OWN(active) },
	{ KIND_SID, "sid_packets_total", "Packets that the SID processed.", OWN(traffic.packets) },
	{ KIND_SID, "sid_bytes_total", "Bytes that the SID processed.", OWN(traffic.bytes) },
	{ KIND_ROUTE, "route_active", "Whether the route forwards.", OWN(active) },
	{ KIND_ROUTE, "route_packets_total", "Packets that the route steered.", OWN(traffic.packets) },
	{ KIND_ROUTE, "route_bytes_total", "Bytes that the route steered.", OWN(traffic.bytes) },
	{ KIND_BRIDGE, "bridge_macs", "Addresses that the bridge has learned.", OWN(learned) },
	{ KIND_BRIDGE, "bridge_not_learned_total", "Frames whose source was over the limit.", OWN(not_learned) },
	{ KIND_POLICY, "policy_active", "Whether the policy has a valid path.", OWN(active) },
	{ KIND_POLICY, "policy_bsid_packets_total", "Packets that came by its binding SID.", OWN(traffic.packets) },
	{ KIND_POLICY, "policy_bsid_bytes_total", "Bytes that came by its binding SID.", OWN(traffic.bytes) },
	{ KIND_FEED, "feed_active", "Whether the feed has its source.", OWN(active) },
	{ KIND_FEED, "feed_malformed_total", "Messages of the source that were malformed.", write_malformed, 0 },
	{ KIND_FEED, "feed_objects", "Objects that the feed has, by state.", write_offers, 0 },
	{ KIND_FEED, "bgp_session_info", "The state of the BGP session.", write_session, 0 },
	{ KIND_FEED, "bgp_sessions_lost_total", "Established sessions that ended.", write_bgp, 0 },
	{ KIND_FEED, "bgp_updates_total", "UPDATE messages from the peer.", write_bgp, 0 },
	{ KIND_FEED, "bgp_paths", "Paths for this node in the present session.", write_bgp, 0 },
	{ KIND_FEED, "bgp_over_limit_total", "Announced paths that were past a limit.", write_bgp, 0 },
	COUNTED(RULE, "rule", "rule"),
	COUNTED(XCONNECT, "xconnect", "circuit"),
	COUNTED(PEER, "peer", "way to the peer"),
	COUNTED(VLAN, "vlan", "VLAN entry"),
	COUNTED(LABEL, "label", "label"),
	COUNTED(PREFIX_SID, "prefix_sid", "Prefix-SID"),
	COUNTED(ADJ_SID, "adj_sid", "Adj-SID"),
	COUNTED(PEER_SID, "peer_sid", "peering SID"),
	COUNTED(MIRROR_SID, "mirror_sid", "Mirror SID"),
};
/* clang-format on */

static void reading_clear(void *data)
{
	struct reading *reading = data;

	g_free(reading->labels);
	g_free(reading->port);
	json_decref(reading->feed);
}

static void write_kind(GString *page, const struct model *model, enum kind kind)
{
	g_autoptr(GArray) readings = g_array_new(false, false, sizeof(struct reading));
	g_autoptr(GString) labels = g_string_new(NULL);

	g_array_set_clear_func(readings, reading_clear);
	hash_for_each(struct object, object, model_objects(model, kind)) {
		g_autofree char *inactive = report_inactive(object);
		struct reading reading = { .object = object, .active = !inactive };

		readers[kind](&reading, g_string_truncate(labels, 0));
		reading.labels = g_strdup(labels->str);
		g_array_append_val(readings, reading);
	}
	for (const struct family *family = families; family < families + G_N_ELEMENTS(families);
	     family++) {
		if (family->kind != kind)
			continue;
		exposition_family(page, family->name, family->help);
		array_for_each(struct reading, reading, readings)
			family->write(page, family, reading);
	}
}

static void write_node(GString *page)
{
	const struct dataplane_report node = report_dataplane();
	const struct slow_path_report *slow = &node.slow_path;
	const struct oam_counts oam = oam_counts();
	/* clang-format off */
	const struct {
		const char *name;
		const char *help;
		uint64_t value;
	} figures[] = {
		{ "dataplane_synced", "Whether the maps hold all that they should.", !node.fault },
		{ "dataplane_loads_total", "Times that the programs were loaded.", node.loads },
		{ "map_bytes", "Kernel memory that the maps take, estimated.", node.map_bytes },
		{ "fib_prefixes", "Prefixes in the FIB, over all tables.", node.prefixes },
		{ "fib_tables", "Routing tables in the FIB.", node.tables },
		{ "fib_adjacencies", "Adjacencies in the FIB.", node.adjacencies },
		{ "slow_path_packets_total", "Packets sent up to the daemon.", slow->received },
		{ "slow_path_icmp_errors_total", "ICMP errors sent.", slow->icmp_errors },
		{ "slow_path_icmp_suppressed_total", "ICMP errors that a rate limit withheld.", slow->icmp_suppressed },
		{ "slow_path_echo_replies_total", "Echo requests to a SID that were answered.", slow->echo_replies },
		{ "slow_path_fragmented_total", "Packets fragmented.", slow->fragmented },
		{ "slow_path_held_total", "Packets held until a neighbour was resolved.", slow->held },
		{ "slow_path_reassembled_total", "Packets reassembled at a SID.", slow->reassembled },
		{ "slow_path_too_big_accepted_total", "Packet Too Big messages about a segment list of this node.", slow->too_big_accepted },
		{ "slow_path_too_big_ignored_total", "Packet Too Big messages about a tunnel that were not believed.", slow->too_big_ignored },
		{ "path_mtus", "Segment lists with a learned MTU.", pmtus_count() },
		{ "oam_copies_total", "Packets copied to the daemon for their O-flag.", oam.copies },
		{ "oam_copies_suppressed_total", "Copies that the rate limit withheld.", oam.copies_suppressed },
		{ "lsp_ping_requests_total", "MPLS echo requests that reached the daemon.", oam.lsp_requests },
		{ "lsp_ping_replies_total", "MPLS echo replies sent.", oam.lsp_replies },
		{ "lsp_ping_malformed_total", "MPLS echo requests that were malformed.", oam.lsp_malformed },
		{ "lsp_ping_suppressed_total", "MPLS echo replies that the rate limit withheld.", oam.lsp_suppressed },
	};
	/* clang-format on */

	exposition_family(page, "build_info", "The version of srbpfd.");
	write_with(page, "build_info", "", "version", SRBPF_VERSION, 1);
	for (size_t i = 0; i < G_N_ELEMENTS(figures); i++) {
		exposition_family(page, figures[i].name, figures[i].help);
		exposition_sample(page, figures[i].name, "", figures[i].value);
	}
	exposition_family(page, "drops_total", "Packets dropped, on all interfaces.");
	for (int reason = REASON_NONE + 1; reason < REASON_COUNT; reason++)
		write_with(page, "drops_total", "", "reason", drop_reasons[reason].name,
			   node.drops[reason]);
}

void families_write(GString *page, const struct model *model, const bool omit[KIND_COUNT])
{
	write_node(page);
	usage_write(page, model);
	for (enum kind kind = 0; kind < KIND_COUNT; kind++)
		if (readers[kind] && !omit[kind])
			write_kind(page, model, kind);
	monitor_families_write(page, model, !omit[KIND_POLICY]);
}
