// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "watch/rates.h"

#include "base/collections.h"
#include "command/noun.h"
#include "dataplane/counter_index.h"
#include "dataplane/maps/counters.h"
#include "dataplane/report.h"

struct reading {
	struct traffic traffic;
	unsigned int owner; /* a hash of its name, since a counter's number is used again */
};

struct rates {
	struct top_options options;
	int64_t read_at;
	double seconds;	   /* between the last two readings */
	GArray *counters;  /* of struct reading */
	GHashTable *ports; /* from a name to struct port_traffic */
	uint64_t drops[REASON_COUNT];
};

/* What something counted between two readings. */
struct row {
	uint64_t rank;
	const char *kind;
	const char *name;
	struct traffic traffic;
	json_t *fields; /* of an interface or a reason */
};

/* A total that has shrunk is that of a new counter. */
static uint64_t growth(uint64_t now, uint64_t before)
{
	return now >= before ? now - before : now;
}

static struct traffic traffic_since(struct traffic now, struct traffic before)
{
	return (struct traffic){ growth(now.packets, before.packets),
				 growth(now.bytes, before.bytes) };
}

/* A rate is rounded to zero only if nothing was counted. */
static json_int_t per_second(const struct rates *rates, uint64_t amount)
{
	return amount ? MAX((json_int_t)((double)amount / rates->seconds + 0.5), 1) : 0;
}

static uint64_t rank_of(const struct rates *rates, struct traffic traffic)
{
	return rates->options.order == TOP_BY_BYTES ? traffic.bytes : traffic.packets;
}

static int busiest_first(const void *first, const void *second)
{
	const struct row *a = first, *b = second;

	return a->rank != b->rank ? (a->rank < b->rank) - (a->rank > b->rank) :
				    strcmp(a->name, b->name);
}

/* Takes the rows. */
static json_t *list_busiest(const struct rates *rates, GArray *rows)
{
	json_t *list = json_array();

	g_array_sort(rows, busiest_first);
	array_for_each(struct row, row, rows) {
		if (json_array_size(list) < rates->options.rows)
			json_array_append(list, row->fields);
		json_decref(row->fields);
	}
	g_array_unref(rows);
	return list;
}

static uint64_t drops_of(const struct port_traffic *traffic)
{
	uint64_t drops = 0;

	for (int reason = 0; reason < REASON_COUNT; reason++)
		drops += traffic->drops[reason];
	return drops;
}

static struct row port_row(const struct rates *rates, const char *name,
			   const struct port_traffic *now, const struct port_traffic *before)
{
	struct traffic rx = traffic_since(now->rx, before->rx);
	struct traffic tx = traffic_since(now->tx, before->tx);

	return (struct row){
		.rank = rank_of(rates, rx) + rank_of(rates, tx),
		.name = name,
		.fields = json_pack(
			"{so sI sI sI sI sI sI}", "name", protocol_text(name), "rx_pps",
			per_second(rates, rx.packets), "rx_bps", per_second(rates, 8 * rx.bytes),
			"tx_pps", per_second(rates, tx.packets), "tx_bps",
			per_second(rates, 8 * tx.bytes), "passed_pps",
			per_second(rates, growth(now->passed.packets, before->passed.packets)),
			"drop_pps", per_second(rates, growth(drops_of(now), drops_of(before)))),
	};
}

static json_t *sample_ports(struct rates *rates)
{
	static const struct port_traffic nothing;
	g_autoptr(GHashTable) earlier = rates->ports;
	GArray *rows = g_array_new(false, false, sizeof(struct row));

	rates->ports = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
	hash_for_each(struct interface, port, model_objects(installed_model(), KIND_INTERFACE)) {
		struct port_traffic now = report_port_traffic(port);
		const struct port_traffic *before =
			earlier ? g_hash_table_lookup(earlier, port->name) : NULL;
		struct row row = port_row(rates, port->name, &now, before ?: &nothing);

		g_array_append_val(rows, row);
		g_hash_table_insert(rates->ports, g_strdup(port->name),
				    g_memdup2(&now, sizeof(now)));
	}
	return list_busiest(rates, rows);
}

static json_t *sample_drops(struct rates *rates)
{
	struct dataplane_report report = report_dataplane();
	GArray *rows = g_array_new(false, false, sizeof(struct row));

	for (enum reason reason = REASON_NONE + 1; reason < REASON_COUNT; reason++) {
		struct row row = { growth(report.drops[reason], rates->drops[reason]),
				   .name = drop_reasons[reason].name };

		rates->drops[reason] = report.drops[reason];
		if (!row.rank)
			continue;
		row.fields = json_pack("{ss sI sI ss}", "reason", row.name, "pps",
				       per_second(rates, row.rank), "packets", (json_int_t)row.rank,
				       "meaning", drop_reasons[reason].meaning);
		g_array_append_val(rows, row);
	}
	return list_busiest(rates, rows);
}

static struct traffic read_again(struct rates *rates, uint32_t counter, const struct object *owner)
{
	struct reading *last = &g_array_index(rates->counters, struct reading, counter);
	struct reading now = { counter_read(counter), 0 }, before = *last;

	if (now.traffic.packets)
		now.owner = g_str_hash(owner->name);
	*last = now;
	return now.owner == before.owner ? traffic_since(now.traffic, before.traffic) : now.traffic;
}

/* A policy has one row for all its lists. `places` has the index of that row, plus one. */
static struct row *row_of(const struct object *owner, GArray *rows, GHashTable *places)
{
	struct row row = { .kind = nouns[owner->kind]->name, .name = owner->name };

	if (owner->kind == KIND_POLICY) {
		row = (struct row){ .kind = "bsid", .name = ((const struct policy *)owner)->name };
	} else if (owner->kind == KIND_PATH) {
		unsigned int place;

		row = (struct row){ .kind = "policy",
				    .name = ((const struct path *)owner)->policy };
		place = GPOINTER_TO_UINT(g_hash_table_lookup(places, row.name));
		if (place)
			return &g_array_index(rows, struct row, place - 1);
		g_hash_table_insert(places, (void *)row.name, GUINT_TO_POINTER(rows->len + 1));
	}
	g_array_append_val(rows, row);
	return &g_array_index(rows, struct row, rows->len - 1);
}

static GArray *busy_objects(struct rates *rates)
{
	g_autoptr(GHashTable) places = g_hash_table_new(g_str_hash, g_str_equal);
	GArray *rows = g_array_new(false, false, sizeof(struct row));
	const GPtrArray *owners = counter_index_owners();

	g_array_set_size(rates->counters, owners->len);
	for (uint32_t counter = 0; counter < owners->len; counter++) {
		const struct object *owner = owners->pdata[counter];
		struct traffic moved =
			owner ? read_again(rates, counter, owner) : (struct traffic){};
		struct row *row = moved.packets ? row_of(owner, rows, places) : NULL;

		if (!row)
			continue;
		row->traffic.packets += moved.packets;
		row->traffic.bytes += moved.bytes;
		row->rank = rank_of(rates, row->traffic);
	}
	return rows;
}

/* The limit on rows applies to each kind, or a busy table of routes would hide every SID. */
static json_t *list_objects(const struct rates *rates, GArray *rows)
{
	g_autoptr(GHashTable) listed = g_hash_table_new(g_str_hash, g_str_equal);
	json_t *list = json_array();

	g_array_sort(rows, busiest_first);
	array_for_each(struct row, row, rows) {
		unsigned int count = GPOINTER_TO_UINT(g_hash_table_lookup(listed, row->kind));

		if (count == rates->options.rows)
			continue;
		g_hash_table_insert(listed, (void *)row->kind, GUINT_TO_POINTER(count + 1));
		json_array_append_new(list,
				      json_pack("{ss so sI sI sI sI}", "kind", row->kind, "name",
						protocol_text(row->name), "pps",
						per_second(rates, row->traffic.packets), "bps",
						per_second(rates, 8 * row->traffic.bytes),
						"packets", (json_int_t)row->traffic.packets,
						"bytes", (json_int_t)row->traffic.bytes));
	}
	return list;
}

json_t *rates_sample(struct rates *rates)
{
	int64_t now = g_get_monotonic_time(), interval = MAX(now - rates->read_at, 1);
	g_autoptr(GArray) busy = busy_objects(rates);

	rates->read_at = now;
	rates->seconds = (double)interval / G_USEC_PER_SEC;
	return json_pack("{sI sI sI so so so}", "time_us", (json_int_t)g_get_real_time(),
			 "interval_us", (json_int_t)interval, "busy_objects", (json_int_t)busy->len,
			 "interfaces", sample_ports(rates), "drops", sample_drops(rates), "objects",
			 list_objects(rates, busy));
}

struct rates *rates_new(const struct top_options *options)
{
	struct rates *rates = g_new0(struct rates, 1);

	rates->options = *options;
	rates->counters = g_array_new(false, true, sizeof(struct reading));
	json_decref(rates_sample(rates));
	return rates;
}

void rates_free(struct rates *rates)
{
	g_array_unref(rates->counters);
	g_hash_table_unref(rates->ports);
	g_free(rates);
}
