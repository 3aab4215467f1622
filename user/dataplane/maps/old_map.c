// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/maps/old_map.h"

#include <bpf/bpf.h>
#include <bpf/btf.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/collections.h"
#include "maps.h"

enum {
	MAX_PROGRAM_MAPS = 128 /* twice what the verifier allows */
};

/* How a field gets from the map's layout to the reader's. */
struct move {
	ssize_t from; /* -1 if the map lacks it */
	size_t to, size;
};

struct old_map {
	int fd;
	struct bpf_map_info info;
	GArray *key_moves, *value_moves;
	uint8_t *entries; /* of an array */
	size_t stride;
	uint8_t *key; /* the last that was read from a hash map */
};

/* A member, somewhere within a key or a value. */
struct place {
	int type;
	size_t offset;
};

/* A section's variables count as its members, and so do the members of an unnamed member. */
static bool enter(const struct btf *btf, struct place *place, const char *name)
{
	const struct btf_type *type = btf__type_by_id(btf, btf__resolve_type(btf, place->type));

	for (int i = 0; type && btf_is_datasec(type) && i < btf_vlen(type); i++) {
		const struct btf_var_secinfo *info = &btf_var_secinfos(type)[i];
		const struct btf_type *variable = btf__type_by_id(btf, info->type);

		if (g_str_equal(btf__name_by_offset(btf, variable->name_off), name)) {
			*place = (struct place){ (int)variable->type, info->offset };
			return true;
		}
	}
	for (int i = 0; type && btf_is_composite(type) && i < btf_vlen(type); i++) {
		const struct btf_member *member = &btf_members(type)[i];
		const char *its_name = btf__name_by_offset(btf, member->name_off);
		struct place inner = { (int)member->type,
				       place->offset + btf_member_bit_offset(type, i) / 8 };

		if (*its_name ? g_str_equal(its_name, name) : enter(btf, &inner, name)) {
			*place = inner;
			return !btf_member_bitfield_size(type, i);
		}
	}
	return false;
}

static ssize_t offset_of(const struct btf *btf, uint32_t type, const struct field *field)
{
	g_auto(GStrv) names = g_strsplit(field->path, ".", -1);
	struct place place = { (int)type, 0 };

	for (char **name = names; *name; name++)
		if (!enter(btf, &place, *name))
			return -1;
	return btf__resolve_size(btf, place.type) == (ssize_t)field->size ? (ssize_t)place.offset :
									    -1;
}

static bool plan(GArray *moves, const struct btf *btf, uint32_t type, const struct field *field)
{
	for (; field && field->path; field++) {
		struct move move = { offset_of(btf, type, field), field->offset, field->size };

		if (move.from < 0 && !field->optional)
			return false;
		g_array_append_val(moves, move);
	}
	return true;
}

static void convert(const GArray *moves, const uint8_t *from, uint8_t *to)
{
	array_for_each(struct move, move, moves) {
		if (move->from < 0)
			memset(to + move->to, 0, move->size);
		else
			memcpy(to + move->to, from + move->from, move->size);
	}
}

/* libbpf puts the object's name in front of a section's. */
static bool is_named(const struct bpf_map_info *info, const char *name)
{
	return *name == '.' ? g_str_has_suffix(info->name, name) : g_str_equal(info->name, name);
}

static int find_map(const struct bpf_prog_info *program, const char *name,
		    struct bpf_map_info *info)
{
	const uint32_t *ids = (const uint32_t *)(uintptr_t)program->map_ids;

	for (uint32_t i = 0; i < MIN(program->nr_map_ids, MAX_PROGRAM_MAPS); i++) {
		int fd = bpf_map_get_fd_by_id(ids[i]);

		memset(info, 0, sizeof(*info));
		if (fd < 0)
			continue;
		if (!bpf_obj_get_info_by_fd(fd, info, &(uint32_t){ sizeof(*info) }) &&
		    is_named(info, name))
			return fd;
		close(fd);
	}
	return -1;
}

static size_t array_bytes(const struct old_map *map)
{
	return map->info.max_entries * array_stride(map->info.value_size);
}

static bool map_entries(struct old_map *map)
{
	void *entries =
		mmap(NULL, array_bytes(map), PROT_READ | PROT_WRITE, MAP_SHARED, map->fd, 0);

	map->entries = entries == MAP_FAILED ? NULL : entries;
	return map->entries;
}

/* A direct array has no BTF, and holds the program's structures of its own name. */
static bool plan_map(struct old_map *map, uint32_t program_btf, const struct field *key,
		     const struct field *value)
{
	struct btf *btf = btf__load_from_kernel_by_id(map->info.btf_id ?: program_btf);
	int type = (int)map->info.btf_value_type_id;
	bool planned;

	if (!btf)
		return false;
	type = type ?: btf__find_by_name_kind(btf, map->info.name, BTF_KIND_STRUCT);
	planned = type > 0 && plan(map->key_moves, btf, map->info.btf_key_type_id, key) &&
		  plan(map->value_moves, btf, type, value);
	if (planned)
		map->stride = array_stride(btf__resolve_size(btf, type));
	btf__free(btf);
	return planned;
}

struct old_map *old_map_open(int program_fd, const char *name, const struct field *key,
			     const struct field *value)
{
	uint32_t ids[MAX_PROGRAM_MAPS];
	struct bpf_prog_info program = { .nr_map_ids = MAX_PROGRAM_MAPS,
					 .map_ids = (uintptr_t)ids };
	g_autoptr(old_map_t) map = NULL;

	if (bpf_obj_get_info_by_fd(program_fd, &program, &(uint32_t){ sizeof(program) }))
		return NULL;
	map = g_new0(struct old_map, 1);
	map->key_moves = g_array_new(false, false, sizeof(struct move));
	map->value_moves = g_array_new(false, false, sizeof(struct move));
	map->fd = find_map(&program, name, &map->info);
	if (map->fd < 0 || !plan_map(map, program.btf_id, key, value) ||
	    !(key ? map->info.type == BPF_MAP_TYPE_HASH : map_entries(map)))
		return NULL;
	return g_steal_pointer(&map);
}

void old_map_close(struct old_map *map)
{
	if (map->entries)
		munmap(map->entries, array_bytes(map));
	if (map->fd >= 0)
		close(map->fd);
	g_array_unref(map->key_moves);
	g_array_unref(map->value_moves);
	g_free(map->key);
	g_free(map);
}

bool old_map_at(const struct old_map *map, size_t index, void *value)
{
	if (index >= array_bytes(map) / map->stride)
		return false;
	convert(map->value_moves, map->entries + index * map->stride, value);
	return true;
}

void *old_map_variable(const struct old_map *map)
{
	return map->entries + g_array_index(map->value_moves, struct move, 0).from;
}

bool old_map_next(struct old_map *map, void *key, void *value)
{
	g_autofree uint8_t *bytes = g_malloc(map->info.value_size);
	const uint8_t *previous = map->key;

	map->key = map->key ?: g_malloc(map->info.key_size);
	if (bpf_map_get_next_key(map->fd, previous, map->key) ||
	    bpf_map_lookup_elem(map->fd, map->key, bytes))
		return false;
	convert(map->key_moves, map->key, key);
	convert(map->value_moves, bytes, value);
	return true;
}
