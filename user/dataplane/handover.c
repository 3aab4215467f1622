// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The fields named here are all that one version of srbpf expects of another's maps. */
#include "dataplane/handover.h"

#include <bpf/bpf.h>
#include <unistd.h>

#include "base/collections.h"
#include "base/log.h"
#include "dataplane/l2/bridge.h"
#include "dataplane/l2/macs.h"
#include "dataplane/maps/counters.h"
#include "dataplane/maps/old_map.h"
#include "dataplane/port/attach.h"
#include "dataplane/port/hook.h"
#include "kernel/mirror.h"

struct variables {
	struct {
		uint32_t counters_per_row, ports_per_row, daemon_row, clock;
	} settings;
};

/* clang-format off */
static const struct field variable_fields[] = {
	FIELD(struct variables, settings.counters_per_row),
	FIELD(struct variables, settings.ports_per_row),
	FIELD(struct variables, settings.daemon_row),
	FIELD(struct variables, settings.clock),
	{},
}, owner_fields[] = {
	FIELD(struct counter_owner, identity),
	FIELD(struct counter_owner, port),
	{},
}, counter_fields[] = {
	FIELD(struct counter, packets),
	FIELD(struct counter, bytes),
	{},
}, port_fields[] = {
	FIELD(struct port_counters, rx.packets),
	FIELD(struct port_counters, rx.bytes),
	FIELD(struct port_counters, tx.packets),
	FIELD(struct port_counters, tx.bytes),
	FIELD(struct port_counters, passed.packets),
	FIELD(struct port_counters, passed.bytes),
#define X(id, ...) FIELD(struct port_counters, drops_##id, .optional = true),
	DROP_REASONS(X)
#undef X
	{},
}, member_fields[] = {
	FIELD(struct member_entry, identity),
	{},
}, mac_key_fields[] = {
	FIELD(struct mac_key, mac),
	{},
}, mac_fields[] = {
	FIELD(struct mac_entry, member),
	FIELD(struct mac_entry, seen),
	{},
}, link_fields[] = {
	FIELD(struct link_key, ifindex),
	{},
};
/* clang-format on */

static void close_at(void *fd)
{
	close(*(int *)fd);
}

static int by_id(const void *a, const void *b)
{
	return (int)(*(const uint32_t *)a - *(const uint32_t *)b);
}

GArray *handover_find_programs(void)
{
	g_autoptr(GArray) ids = g_array_new(false, false, sizeof(uint32_t));
	GArray *earlier = g_array_new(false, false, sizeof(int));
	uint32_t last = 0;

	g_array_set_clear_func(earlier, close_at);
	hash_for_each(struct link, link, mirror_links())
		hook_tc_programs(link->ifindex, ids);
	g_array_sort(ids, by_id);
	array_for_each(uint32_t, id, ids) {
		int fd = *id == last ? -1 : bpf_prog_get_fd_by_id(*id);

		if (fd >= 0)
			g_array_append_val(earlier, fd);
		last = *id;
	}
	return earlier;
}

static bool read_variables(int program, struct variables *variables)
{
	g_autoptr(old_map_t) map = old_map_open(program, ".bss", NULL, variable_fields);

	return map && old_map_at(map, 0, variables);
}

/* An address keeps its age, since the old clock stood still while no daemon ran. */
static bool take_macs(int program, GHashTable *by_identity)
{
	g_autoptr(old_map_t) macs = old_map_open(program, "macs", mac_key_fields, mac_fields);
	g_autoptr(old_map_t) members = old_map_open(program, "members", NULL, member_fields);
	struct member_entry was;
	struct mac_entry entry;
	struct variables old;
	struct mac_key key;

	if (!macs || !members || !read_variables(program, &old))
		return false;
	while (old_map_next(macs, &key, &entry)) {
		const struct member *member =
			entry.seen && old_map_at(members, entry.member, &was) ?
				g_hash_table_lookup(by_identity, &was.identity) :
				NULL;

		if (member)
			macs_learn(member, key.mac,
				   old.settings.clock - MIN(entry.seen, old.settings.clock));
	}
	return true;
}

/* Learns the addresses that the new programs do not know yet. */
static void handover_take_macs(const GArray *earlier)
{
	g_autoptr(GHashTable) by_identity = members_by_identity();

	for (unsigned int i = earlier->len; g_hash_table_size(by_identity) && i-- > 0;)
		if (!take_macs(g_array_index(earlier, int, i), by_identity))
			log_info(
				"the earlier programs' MAC addresses cannot be read; learning afresh");
}

/* The counters of one set of earlier programs. */
struct tally {
	struct old_map *counters, *ports;
	struct variables old;
	unsigned int rows, ledgers;
};

/* There is a ledger for each row up to the daemon's, unless the array ends first. */
static unsigned int count_ledgers(const struct tally *tally)
{
	struct counter counted;
	size_t count = 0;

	while (count <= tally->old.settings.daemon_row &&
	       old_map_at(tally->counters, count * tally->old.settings.counters_per_row, &counted))
		count++;
	return count;
}

static void take_counter(const struct tally *tally, uint32_t from, uint32_t to)
{
	struct counter counted;

	for (size_t ledger = 0; ledger < tally->ledgers; ledger++)
		if (old_map_at(tally->counters,
			       ledger * tally->old.settings.counters_per_row + from, &counted))
			counter_add(to, &counted);
}

/* Of a port that has gone, only the drops stay, in the totals. */
static void take_port(const struct tally *tally, uint32_t from, uint32_t to)
{
	struct port_counters counted = {};

	for (size_t row = 0; row < tally->rows; row++)
		if (old_map_at(tally->ports, row * tally->old.settings.ports_per_row + from,
			       &counted))
			port_counters_add(to, &counted);
}

/*
 * The daemon's row and its ledger are the last. They hold what that daemon inherited, so they are
 * taken only from the oldest programs, or it would be counted twice.
 */
static bool take_counters(int program, bool oldest, GHashTable *by_identity)
{
	g_autoptr(old_map_t) owners = old_map_open(program, "counter_owners", NULL, owner_fields);
	g_autoptr(old_map_t) counters = old_map_open(program, "counters", NULL, counter_fields);
	g_autoptr(old_map_t) ports = old_map_open(program, "port_counters", NULL, port_fields);
	struct tally tally = { .counters = counters, .ports = ports };
	struct counter_owner was;

	if (!owners || !counters || !ports || !read_variables(program, &tally.old))
		return false;
	tally.rows = tally.old.settings.daemon_row + oldest;
	tally.ledgers = count_ledgers(&tally) - !oldest;
	take_port(&tally, NO_PORT, NO_PORT);
	for (uint32_t from = 0; old_map_at(owners, from, &was); from++) {
		uint32_t to = GPOINTER_TO_UINT(g_hash_table_lookup(by_identity, &was.identity));

		if (was.identity && was.port)
			take_port(&tally, was.port, to ? counter_owner(to)->port : NO_PORT);
		else if (to)
			take_counter(&tally, from, to);
	}
	return true;
}

/* This must run only once, and only when no packet is left in the earlier programs. */
static void handover_take_counters(const GArray *earlier)
{
	g_autoptr(GHashTable) by_identity = earlier->len ? counters_by_identity() : NULL;

	for (unsigned int i = 0; i < earlier->len; i++)
		if (!take_counters(g_array_index(earlier, int, i), i == 0, by_identity))
			log_info("the earlier programs' counters cannot be read; counting afresh");
}

static void add_sent(int program, uint64_t *sent, size_t rows)
{
	g_autoptr(old_map_t) ports = old_map_open(program, "port_counters", NULL, port_fields);
	struct port_counters counted;
	struct variables old;

	if (!ports || !read_variables(program, &old))
		return;
	rows = MIN(rows, old.settings.daemon_row);
	for (size_t at = 0; at < rows * old.settings.ports_per_row; at++)
		if (old_map_at(ports, at, &counted))
			sent[at / old.settings.ports_per_row] += counted.tx.packets;
}

void handover_sent_by_row(uint64_t *sent, unsigned int rows)
{
	g_autoptr(GArray) earlier = handover_find_programs();

	array_for_each(int, program, earlier)
		add_sent(*program, sent, rows);
}

void handover_take_promiscuous(const GArray *earlier, void (*take)(int ifindex))
{
	array_for_each(int, program, earlier) {
		g_autoptr(old_map_t) links =
			old_map_open(*program, "promiscuous", link_fields, NULL);
		struct link_key link;

		while (links && old_map_next(links, &link, NULL))
			take((int)link.ifindex);
	}
}

/*
 * MAC addresses are taken before the swap, so that nothing is flooded, and again after it for those
 * that were learned meanwhile.
 */
void handover_complete(void)
{
	g_autoptr(GArray) earlier = handover_find_programs();

	handover_take_promiscuous(earlier, circuits_own_promiscuity);
	handover_take_macs(earlier);
	attach_swap(NULL);
	handover_take_macs(earlier);
	handover_take_counters(earlier);
	attach_finish_swap();
}
