// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/maps/counters.h"

#include <string.h>

/* Counters are nothing but 64-bit words, so all kinds are summed alike. */
/* A sheet is a view of one array of counters, in which every row has a copy of each. */
struct sheet {
	uint64_t *words;
	size_t width; /* words in an entry */
	uint32_t per_row;
	unsigned int rows;
};

#define WORDS(type) (sizeof(type) / sizeof(uint64_t))

_Static_assert(sizeof(struct port_traffic) == sizeof(struct port_counters), "the same words");
_Static_assert(sizeof(struct traffic) == sizeof(struct counter), "the same words");

static struct sheet counter_sheet(const struct programs *of)
{
	if (!of)
		return (struct sheet){};
	return (struct sheet){ (uint64_t *)of->counters, WORDS(struct counter),
			       of->settings->counters_per_row, of->ledgers };
}

static struct sheet port_sheet(const struct programs *of)
{
	if (!of)
		return (struct sheet){};
	return (struct sheet){ (uint64_t *)of->port_counters, WORDS(struct port_counters),
			       of->settings->ports_per_row, of->rows };
}

static uint64_t *words_at(struct sheet sheet, unsigned int row, uint32_t index)
{
	return sheet.words + ((size_t)row * sheet.per_row + index) * sheet.width;
}

static void add_rows(void *to, struct sheet sheet, uint32_t index)
{
	uint64_t *sum = to;

	for (unsigned int row = 0; row < sheet.rows && index < sheet.per_row; row++)
		for (size_t word = 0; word < sheet.width; word++)
			sum[word] += __atomic_load_n(words_at(sheet, row, index) + word,
						     __ATOMIC_RELAXED);
}

static void clear_rows(struct sheet sheet, uint32_t index)
{
	for (unsigned int row = 0; row < sheet.rows && index < sheet.per_row; row++)
		memset(words_at(sheet, row, index), 0, sheet.width * sizeof(uint64_t));
}

/* Adds to the daemon's row, which no other thread writes. */
static void add_words(struct sheet sheet, uint32_t index, const void *more)
{
	uint64_t words[WORDS(struct port_counters)];

	memcpy(words, more, sheet.width * sizeof(*words));
	for (size_t word = 0; word < sheet.width && index < sheet.per_row; word++)
		words_at(sheet, sheet.rows - 1, index)[word] += words[word];
}

struct counter_owner *counter_owner(uint32_t counter)
{
	return pool_at(POOL_COUNTERS, counter);
}

uint32_t counter_new(uint64_t identity)
{
	uint32_t counter = pool_take(POOL_COUNTERS);

	clear_rows(counter_sheet(programs), counter);
	PUBLISH(counter_owner(counter)->identity, identity);
	return counter;
}

void counter_free(uint32_t counter)
{
	counter_owner(counter)->identity = 0;
	pool_retire(POOL_COUNTERS, counter);
}

struct traffic counter_read(uint32_t counter)
{
	struct traffic sum = {};

	add_rows(&sum, counter_sheet(programs), counter);
	return sum;
}

void counter_add(uint32_t counter, const struct counter *more)
{
	add_words(counter_sheet(programs), counter, more);
}

GHashTable *counters_by_identity(void)
{
	GHashTable *counters = g_hash_table_new(g_int64_hash, g_int64_equal);

	for (uint32_t counter = 0; counter < pool_extent(POOL_COUNTERS); counter++)
		if (counter_owner(counter)->identity)
			g_hash_table_insert(counters, &counter_owner(counter)->identity,
					    GUINT_TO_POINTER(counter));
	return counters;
}

uint32_t port_counters_new(uint32_t port, uint64_t identity)
{
	uint32_t handle = counter_new(identity);

	clear_rows(port_sheet(programs), port);
	counter_owner(handle)->port = port;
	return handle;
}

void port_counters_free(uint32_t handle)
{
	struct port_traffic last = port_counters_read(counter_owner(handle)->port);

	counter_free(handle);
	add_words(port_sheet(programs), NO_PORT, &last);
}

struct port_traffic port_counters_read(uint32_t port)
{
	struct port_traffic sum = {};

	add_rows(&sum, port_sheet(programs), port);
	return sum;
}

void port_counters_add(uint32_t port, const struct port_counters *more)
{
	add_words(port_sheet(programs), port, more);
}

void port_counters_add_drop(uint32_t port, enum reason reason)
{
	struct sheet sheet = port_sheet(programs);

	if (port < sheet.per_row)
		((struct port_counters *)words_at(sheet, sheet.rows - 1, port))->drops[reason]++;
}

void counters_sent_by_row(const struct programs *of, uint64_t *sent, unsigned int rows)
{
	struct sheet sheet = port_sheet(of);

	for (unsigned int row = 0; row < rows; row++)
		for (uint32_t port = 0; port < sheet.per_row; port++)
			sent[row] +=
				((struct port_counters *)words_at(sheet, row, port))->tx.packets;
}

static void inherit_sheet(struct sheet sheet, struct sheet old)
{
	for (uint32_t index = 0; index < old.per_row; index++)
		add_rows(words_at(sheet, sheet.rows - 1, index), old, index);
}

void counters_inherit(const struct programs *old)
{
	inherit_sheet(counter_sheet(programs), counter_sheet(old));
	inherit_sheet(port_sheet(programs), port_sheet(old));
}
