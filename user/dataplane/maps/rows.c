// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/maps/rows.h"

#include <bpf/libbpf.h>

#include "base/host.h"
#include "dataplane/maps/counters.h"

enum {
	LEAST_SPARE_ROWS = 16,
	/* A row that counts this often in a second deserves a ledger. */
	BUSY_COUNTS = 1000,
	/* One that has sent less than this share of the busiest row's packets is taken for idle. */
	IDLE_SHARE = 64,
	/* Ledgers that no row has yet, so that a newly busy one seldom needs a reload. */
	SPARE_LEDGERS = 4,
	/* If ledgers for all online CPUs fit in this, each gets one without having to be busy. */
	CHEAP_BYTES = 16 << 20,
};

static struct row {
	bool online, busy;
	uint32_t shared_counts; /* as of the last tick */
} * rows;
static unsigned int row_count;
static unsigned int most_ledgers = UINT_MAX; /* lowered if the kernel refuses more */
static void (*earlier_daemons)(uint64_t *sent, unsigned int rows);

unsigned int rows_for_packets(void)
{
	unsigned int cpus = MAX(libbpf_num_possible_cpus(), 0);

	if (!host_interleaves_packets())
		return cpus;
	return cpus + CLAMP(cpus / 2, LEAST_SPARE_ROWS, MAX_SPARE_ROWS);
}

/* A restart or a growth must not send every busy CPU to the shared ledger at once. */
static void recall_busy(const struct programs *previous)
{
	g_autofree uint64_t *sent = g_new0(uint64_t, row_count);
	uint64_t most = 0;

	if (previous)
		counters_sent_by_row(previous, sent, row_count);
	else
		earlier_daemons(sent, row_count);
	for (unsigned int row = 0; row < row_count; row++)
		most = MAX(most, sent[row]);
	for (unsigned int row = 0; row < row_count; row++)
		rows[row].busy |= sent[row] >= MAX(BUSY_COUNTS, most / IDLE_SHARE);
}

/* Notes which CPUs are online, or none if ledgers for them all would take too much. */
static void favour_online(void)
{
	g_autofree bool *online = g_new0(bool, row_count);
	size_t bytes = host_online_cpus(online, row_count) * sizeof(struct counter) *
		       pool_capacity(POOL_COUNTERS);

	for (unsigned int row = 0; row < row_count; row++)
		rows[row].online = online[row] && bytes <= CHEAP_BYTES;
}

static bool deserves_ledger(unsigned int row)
{
	return rows[row].busy || rows[row].online;
}

unsigned int rows_plan_ledgers(const struct programs *previous)
{
	unsigned int deserving = 0, spare;

	row_count = rows_for_packets();
	rows = rows ?: g_new0(struct row, row_count);
	if (row_count <= SPARE_LEDGERS + 1)
		return row_count + 1;
	favour_online();
	recall_busy(previous);
	for (unsigned int row = 0; row < row_count; row++)
		deserving += deserves_ledger(row);
	spare = MAX(SPARE_LEDGERS, deserving / 4);
	return MIN(MIN(1 + deserving + spare, row_count) + 1, most_ledgers);
}

static void assign(struct programs *to, unsigned int row, unsigned int ledger)
{
	PUBLISH(to->row_entries[row].first_counter, ledger * to->settings->counters_per_row);
	PUBLISH(to->row_entries[row].first_hmac, ledger << HMAC_CACHE_BITS);
}

/* Returns false if only the daemon's ledger is left. */
static bool assign_next(struct programs *to, unsigned int row)
{
	if (to->ledgers_used == to->ledgers - 1)
		return false;
	assign(to, row, to->ledgers_used++);
	return true;
}

void rows_assign_ledgers(struct programs *loaded)
{
	bool for_all = loaded->ledgers == loaded->rows; /* and then none is shared */

	loaded->ledgers_used = !for_all;
	for (unsigned int row = 0; row <= loaded->rows; row++)
		loaded->row_entries[row] =
			(struct row_entry){ .first_counter = NO_LEDGER, .first_hmac = NO_LEDGER };
	for (unsigned int row = 0; row < row_count; row++) {
		rows[row].shared_counts = 0;
		if (for_all || deserves_ledger(row))
			assign_next(loaded, row);
	}
	assign(loaded, loaded->settings->daemon_row, loaded->ledgers - 1);
}

static bool has_become_busy(unsigned int row)
{
	const struct row_entry *entry = &programs->row_entries[row];
	uint32_t before = rows[row].shared_counts;

	rows[row].shared_counts = __atomic_load_n(&entry->shared_counts, __ATOMIC_RELAXED);
	return entry->first_counter == NO_LEDGER && rows[row].shared_counts - before >= BUSY_COUNTS;
}

bool rows_reward_busy(void)
{
	bool wanting = false;

	for (unsigned int row = 0; row < row_count; row++) {
		if (!has_become_busy(row))
			continue;
		rows[row].busy = true;
		wanting |= !assign_next(programs, row);
	}
	return wanting && programs->ledgers < most_ledgers;
}

void rows_cap_ledgers(void)
{
	most_ledgers = programs->ledgers;
}

void rows_start(void (*sent_by_row)(uint64_t *sent, unsigned int rows))
{
	earlier_daemons = sent_by_row;
}

void rows_stop(void)
{
	g_clear_pointer(&rows, g_free);
}
