// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The series of the objects that forward. */
#include <linux/rtnetlink.h>

#include "base/collections.h"
#include "command/noun.h"
#include "dataplane/l2/macs.h"
#include "metrics/exposition.h"
#include "metrics/kind_metrics.h"
#include "model/kind.h"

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

static uint64_t figure_at(const void *figures, size_t offset)
{
	return *(const uint64_t *)((const char *)figures + offset);
}

void write_own(GString *page, const struct family *family, const struct reading *reading)
{
	exposition_sample(page, family->name, reading->labels, figure_at(reading, family->offset));
}

static void write_port(GString *page, const struct family *family, const struct reading *reading)
{
	exposition_sample(page, family->name, reading->labels,
			  figure_at(reading->port, family->offset));
}

static void write_drops(GString *page, const struct family *family, const struct reading *reading)
{
	for (int reason = REASON_NONE + 1; reason < REASON_COUNT; reason++)
		if (reading->port->drops[reason])
			exposition_sample_with(page, family->name, reading->labels, "reason",
					       drop_reasons[reason].name,
					       reading->port->drops[reason]);
}

static void write_hook(GString *page, const struct family *family, const struct reading *reading)
{
	enum hook_mode hook = report_port((const struct interface *)reading->object).hook;

	exposition_sample_with(page, family->name, reading->labels, "hook",
			       hook == HOOK_AUTO ? "none" : hook_mode_names[hook], 1);
}

#define PORT(figure) write_port, offsetof(struct port_traffic, figure)

/* clang-format off */
const struct kind_metrics interface_metrics = { read_interface, (const struct family[]){
	{ "interface_active", "Whether the interface forwards.", OWN(active) },
	{ "interface_faulty", "Whether frames may go by the interface unserved.", OWN(faulty) },
	{ "interface_repairs_total", "Times that a program had stopped running on it.", OWN(repairs) },
	{ "interface_info", "The hook that the interface runs on.", write_hook, 0 },
	{ "interface_rx_packets_total", "Packets received.", PORT(rx.packets) },
	{ "interface_rx_bytes_total", "Bytes received.", PORT(rx.bytes) },
	{ "interface_tx_packets_total", "Packets sent by srbpf.", PORT(tx.packets) },
	{ "interface_tx_bytes_total", "Bytes sent by srbpf.", PORT(tx.bytes) },
	{ "interface_passed_packets_total", "Packets left to the kernel.", PORT(passed.packets) },
	{ "interface_passed_bytes_total", "Bytes left to the kernel.", PORT(passed.bytes) },
	{ "interface_drops_total", "Packets received and dropped.", write_drops, 0 },
	{ 0 },
} };

const struct kind_metrics sid_metrics = { read_sid, (const struct family[]){
	{ "sid_active", "Whether the SID forwards.", OWN(active) },
	{ "sid_packets_total", "Packets that the SID processed.", OWN(traffic.packets) },
	{ "sid_bytes_total", "Bytes that the SID processed.", OWN(traffic.bytes) },
	{ 0 },
} };

const struct kind_metrics route_metrics = { read_route, (const struct family[]){
	{ "route_active", "Whether the route forwards.", OWN(active) },
	{ "route_packets_total", "Packets that the route steered.", OWN(traffic.packets) },
	{ "route_bytes_total", "Bytes that the route steered.", OWN(traffic.bytes) },
	{ 0 },
} };

const struct kind_metrics bridge_metrics = { read_bridge, (const struct family[]){
	{ "bridge_macs", "Addresses that the bridge has learned.", OWN(learned) },
	{ "bridge_not_learned_total", "Frames whose source was over the limit.", OWN(not_learned) },
	{ 0 },
} };

const struct kind_metrics policy_metrics = { read_counted, (const struct family[]){
	{ "policy_active", "Whether the policy has a valid path.", OWN(active) },
	{ "policy_bsid_packets_total", "Packets that came by its binding SID.", OWN(traffic.packets) },
	{ "policy_bsid_bytes_total", "Bytes that came by its binding SID.", OWN(traffic.bytes) },
	{ 0 },
} };

/* Defines the three families that any counted kind can have. */
#define COUNTED(kind, what) \
	const struct kind_metrics kind##_metrics = { read_counted, (const struct family[]){ \
		{ #kind "_active", "Whether the " what " forwards.", OWN(active) }, \
		{ #kind "_packets_total", "Packets that the " what " took.", OWN(traffic.packets) }, \
		{ #kind "_bytes_total", "Bytes that the " what " took.", OWN(traffic.bytes) }, \
		{ 0 }, \
	} }

COUNTED(rule, "rule");
COUNTED(xconnect, "circuit");
COUNTED(peer, "way to the peer");
COUNTED(vlan, "VLAN entry");
COUNTED(label, "label");
COUNTED(prefix_sid, "Prefix-SID");
COUNTED(adj_sid, "Adj-SID");
COUNTED(peer_sid, "peering SID");
COUNTED(mirror_sid, "Mirror SID");
/* clang-format on */
