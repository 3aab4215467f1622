// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/maps/loader.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/uio.h>

#include "base/collections.h"
#include "base/error.h"
#include "dataplane/maps/diagnose.h"
#include "dataplane/maps/direct.h"
#include "dataplane/maps/rows.h"
#include "srbpf.skel.h"

struct programs *programs;

static struct bpf_map *map_named(const struct programs *loaded, const char *name)
{
	return bpf_object__find_map_by_name(loaded->skeleton->obj, name);
}

int programs_map_fd(const char *name)
{
	return bpf_map__fd(map_named(programs, name));
}

static size_t array_bytes(const struct bpf_map *map)
{
	return (size_t)bpf_map__max_entries(map) * array_stride(bpf_map__value_size(map));
}

static void size_array(struct programs *loaded, struct bpf_map *map, uint32_t entries)
{
	if (direct_is_array(map))
		direct_resize(map, entries);
	else
		bpf_map__set_max_entries(map, entries);
	loaded->array_bytes += array_bytes(map);
}

/* The rows for packets, then the daemon's own, and last one for rehearsals, which is never read. */
static unsigned int all_rows(void)
{
	return rows_for_packets() + 2;
}

static void size_arrays(struct programs *loaded)
{
	struct srbpf_bpf *skeleton = loaded->skeleton;
	unsigned int rows = all_rows();

	for (int id = 0; id < POOL_COUNT; id++)
		size_array(loaded, map_named(loaded, pool_map_name(id)), pool_capacity(id));
	size_array(loaded, skeleton->maps.counters, loaded->ledgers * pool_capacity(POOL_COUNTERS));
	size_array(loaded, skeleton->maps.rows, rows);
	size_array(loaded, skeleton->maps.row_locks, rows);
	size_array(loaded, skeleton->maps.port_counters, rows * pool_capacity(POOL_PORTS));
	size_array(loaded, skeleton->maps.fib_cache, rows << FIB_CACHE_BITS);
	size_array(loaded, skeleton->maps.punt_budgets, rows);
	size_array(loaded, skeleton->maps.scratches, rows);
	size_array(loaded, skeleton->maps.trace_rows, rows);
	size_array(loaded, skeleton->maps.label_table, LABEL_SPACE);
	/* The first key makes its pool grow, so a node with none does without the cache. */
	size_array(loaded, skeleton->maps.hmac_cache,
		   pool_capacity(POOL_KEYS) > 1 ? loaded->ledgers << HMAC_CACHE_BITS : 1);
	loaded->array_bytes += bpf_map__max_entries(skeleton->maps.punts) +
			       bpf_map__max_entries(skeleton->maps.probes) +
			       bpf_map__max_entries(skeleton->maps.trace_ring);
}

static bool never_grows(const struct srbpf_bpf *skeleton, const struct bpf_map *map)
{
	return bpf_map__type(map) != BPF_MAP_TYPE_ARRAY || map == skeleton->maps.label_table ||
	       map == skeleton->maps.trace_control || map == skeleton->maps.trace_rows ||
	       map == skeleton->maps.row_locks;
}

static int share_maps(struct programs *loaded, const struct programs *previous)
{
	struct bpf_map *map;
	int err = 0;

	bpf_object__for_each_map(map, loaded->skeleton->obj)
		if (!err && never_grows(loaded->skeleton, map))
			err = bpf_map__reuse_fd(
				map, bpf_map__fd(map_named(previous, bpf_map__name(map))));
	return err;
}

static void *map_memory(struct programs *loaded, const struct bpf_map *map)
{
	struct iovec mapping = { .iov_len = array_bytes(map) };

	mapping.iov_base = mmap(NULL, mapping.iov_len, PROT_READ | PROT_WRITE, MAP_SHARED,
				bpf_map__fd(map), 0);
	if (mapping.iov_base == MAP_FAILED)
		return NULL;
	g_array_append_val(loaded->mappings, mapping);
	return mapping.iov_base;
}

static int map_arrays(struct programs *loaded)
{
	void *memory[POOL_COUNT] = {};

	loaded->counters = map_memory(loaded, loaded->skeleton->maps.counters);
	loaded->port_counters = map_memory(loaded, loaded->skeleton->maps.port_counters);
	loaded->labels = map_memory(loaded, loaded->skeleton->maps.label_table);
	loaded->row_entries = map_memory(loaded, loaded->skeleton->maps.rows);
	if (!loaded->labels || !loaded->row_entries || !loaded->counters || !loaded->port_counters)
		return -errno;
	for (int id = 0; id < POOL_COUNT; id++) {
		memory[id] = map_memory(loaded, map_named(loaded, pool_map_name(id)));
		if (!memory[id])
			return -errno;
	}
	pools_map(memory);
	return 0;
}

/*
 * The seed of the flow hash differs between nodes, so that successive ECMP stages do not polarise.
 * It is the same after a restart, so that no flow moves.
 */
static uint64_t node_seed(void)
{
	g_autofree char *machine = NULL, *node = NULL, *digest = NULL;
	struct stat namespace = {};

	if (!g_file_get_contents("/etc/machine-id", &machine, NULL, NULL))
		machine = g_strdup("");
	(void)stat("/proc/self/ns/net", &namespace);
	node = g_strdup_printf("srbpf %s %s %lu", machine, g_get_host_name(), namespace.st_ino);
	digest = g_compute_checksum_for_string(G_CHECKSUM_SHA256, node, -1);
	digest[2 * sizeof(uint64_t)] = '\0';
	return g_ascii_strtoull(digest, NULL, 16);
}

static void set_up(struct programs *loaded, const struct programs *previous)
{
	struct srbpf_bpf *skeleton = loaded->skeleton;
	struct settings *settings = &skeleton->bss->settings;

	if (previous)
		*settings = *previous->settings;
	else
		*settings = (struct settings){ .generation = QUESTIONS,
					       .key_generation = 1,
					       .instance = g_random_int(),
					       .tc_fallback_key = g_random_int(),
					       .hash_seed = node_seed() };
	settings->counters_per_row = pool_capacity(POOL_COUNTERS);
	settings->ports_per_row = pool_capacity(POOL_PORTS);
	settings->daemon_row = loaded->rows - 1;

	loaded->settings = settings;
	rows_assign_ledgers(loaded);
	loaded->fds[PROGRAM_XDP] = bpf_program__fd(skeleton->progs.srbpf_xdp);
	loaded->fds[PROGRAM_TC] = bpf_program__fd(skeleton->progs.srbpf_tc);
	loaded->fds[PROGRAM_EGRESS] = bpf_program__fd(skeleton->progs.srbpf_egress);
	loaded->fds[PROGRAM_INJECT] = bpf_program__fd(skeleton->progs.srbpf_inject);
}

/* Binds to the program the maps that no instruction names, or they would end with the daemon. */
static int bequeath(const struct srbpf_bpf *skeleton)
{
	int fd = bpf_program__fd(skeleton->progs.srbpf_tc);

	return bpf_prog_bind_map(fd, bpf_map__fd(skeleton->maps.counter_owners), NULL) ?:
		       bpf_prog_bind_map(fd, bpf_map__fd(skeleton->maps.promiscuous), NULL);
}

/* Each port has counters for each row, all in one direct array. */
void programs_limit_pools(void)
{
	uint32_t fitting = MAX_DIRECT_BYTES / sizeof(struct port_counters) / all_rows();

	/* An even number, so that rows share no cache line. */
	pool_set_ceiling(POOL_PORTS, MIN(fitting & ~1U, 2 * MAX_INTERFACES));
}

static int load(struct programs *loaded, const struct programs *previous)
{
	int cpus = libbpf_num_possible_cpus(), err = cpus < 0 ? cpus : direct_init();

	if (err)
		return err;
	loaded->rows = all_rows() - 1;
	loaded->ledgers = rows_plan_ledgers(previous);
	loaded->skeleton = srbpf_bpf__open();
	if (!loaded->skeleton)
		return -errno;

	size_arrays(loaded);
	err = previous ? share_maps(loaded, previous) : 0;
	err = err ?: srbpf_bpf__load(loaded->skeleton);
	err = err ?: bequeath(loaded->skeleton);
	err = err ?: map_arrays(loaded);
	if (!err)
		set_up(loaded, previous);
	return err;
}

struct programs *programs_load(const struct programs *previous, GError **error)
{
	struct programs *loaded = g_new0(struct programs, 1);
	int err;

	loaded->mappings = g_array_new(false, false, sizeof(struct iovec));
	diagnose_begin();
	err = load(loaded, previous);
	if (!err)
		return loaded;
	diagnose_load(-err, error);
	programs_free(loaded);
	return NULL;
}

void programs_free(struct programs *loaded)
{
	if (!loaded)
		return;
	array_for_each(struct iovec, mapping, loaded->mappings)
		munmap(mapping->iov_base, mapping->iov_len);
	g_array_unref(loaded->mappings);
	srbpf_bpf__destroy(loaded->skeleton);
	g_free(loaded);
}
