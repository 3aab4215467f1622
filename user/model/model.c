// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Holds the objects, and the indexes that find a clash or an exceeded limit without a search. */
#include "model/model.h"

#include <linux/rtnetlink.h>

#include "base/collections.h"
#include "base/error.h"
#include "base/words.h"
#include "model/fed.h"
#include "model/kind.h"

struct model {
	GHashTable *objects[KIND_COUNT];
	GTree *claims[KIND_COUNT]; /* struct prefix to struct object; the prefixes are disjoint */
	GHashTable *fed;
	GHashTable *tables; /* of struct table_use; the main table is not among them */
};

struct table_use {
	struct table_name name;
	unsigned int users;
};

DEFINE_HASH_KEY(table_name, struct table_name)

static unsigned int name_hash(const void *name)
{
	return hash_bytes(name, strlen(name));
}

static int claim_compare(const void *a, const void *b)
{
	return prefix_compare(a, b);
}

struct model *model_new(void)
{
	struct model *model = g_new0(struct model, 1);

	for (enum kind kind = 0; kind < KIND_COUNT; kind++) {
		model->objects[kind] = g_hash_table_new(name_hash, g_str_equal);
		model->claims[kind] = g_tree_new(claim_compare);
	}
	model->fed = g_hash_table_new(NULL, NULL);
	model->tables = g_hash_table_new_full(table_name_hash, table_name_equal, g_free, NULL);
	return model;
}

void model_free(struct model *model)
{
	if (!model)
		return;
	for (enum kind kind = 0; kind < KIND_COUNT; kind++) {
		hash_for_each(struct object, object, model->objects[kind])
			object_free(object);
		g_hash_table_unref(model->objects[kind]);
		g_tree_unref(model->claims[kind]);
	}
	g_hash_table_unref(model->fed);
	g_hash_table_unref(model->tables);
	g_free(model);
}

GHashTable *model_objects(const struct model *model, enum kind kind)
{
	return model->objects[kind];
}

GHashTable *model_fed(const struct model *model)
{
	return model->fed;
}

struct object *model_find(const struct model *model, enum kind kind, const char *name)
{
	return g_hash_table_lookup(model->objects[kind], name);
}

struct object *model_find_named(const struct model *model, enum kind kind, const char *name)
{
	g_autoptr(GString) word = g_string_new(name);

	words_quote_tail(word, 0);
	return model_find(model, kind, word->str);
}

const struct srv6 *model_srv6(const struct model *model)
{
	static const struct srv6 unset;

	return (const struct srv6 *)model_find(model, KIND_SRV6, "") ?: &unset;
}

static int object_compare(const void *first, const void *second)
{
	const struct object *a = *(struct object *const *)first;
	const struct object *b = *(struct object *const *)second;

	if (kinds[a->kind]->compare)
		return kinds[a->kind]->compare(a, b);
	return strverscmp(a->name, b->name);
}

GPtrArray *model_sorted(const struct model *model, enum kind kind)
{
	GPtrArray *sorted = g_ptr_array_sized_new(g_hash_table_size(model->objects[kind]));

	hash_for_each(struct object, object, model->objects[kind])
		g_ptr_array_add(sorted, object);
	g_ptr_array_sort(sorted, object_compare);
	return sorted;
}

/* Of disjoint prefixes in order, only the two beside a newcomer can overlap it. */
static const struct object *find_overlap(GTree *claims, const struct prefix *prefix)
{
	GTreeNode *after = g_tree_lower_bound(claims, prefix);
	GTreeNode *before = after ? g_tree_node_previous(after) : g_tree_node_last(claims);

	if (after && prefix_covers(prefix, g_tree_node_key(after)))
		return g_tree_node_value(after);
	if (before && prefix_covers(g_tree_node_key(before), prefix))
		return g_tree_node_value(before);
	return NULL;
}

struct object *model_covering(const struct model *model, enum kind kind, const struct addr *addr)
{
	struct prefix host = prefix_of(addr, addr_size(addr) * 8);

	return (struct object *)find_overlap(model->claims[kind], &host);
}

static const struct object *find_rival(const struct model *model, const struct object *object,
				       GError **error)
{
	const struct kind_info *kind = kinds[object->kind];
	const struct object *rival = model_find(model, object->kind, object->name);

	if (rival) {
		error_set(error, ERROR_REFUSED, "%s %s already exists, as '%s'", kind->singular,
			  object->name, rival->line);
		return rival;
	}
	if (kind->claim)
		rival = find_overlap(model->claims[object->kind], kind->claim(object));
	if (rival)
		error_set(error, ERROR_REFUSED, "%s %s (%s) overlaps %s %s (%s)", kind->singular,
			  object->name, prefix_text(kind->claim(object)).s, kind->singular,
			  rival->name, prefix_text(kind->claim(rival)).s);
	return rival;
}

/* The table that an object names, unless it is the main one, which always counts. */
static const struct table_name *other_table(const struct object *object)
{
	const struct kind_info *kind = kinds[object->kind];
	const struct table_name *table = kind->table ? kind->table(object) : NULL;

	return table && table_is_given(table) && table->id != RT_TABLE_MAIN ? table : NULL;
}

static bool use_table(struct model *model, const struct table_name *table, GError **error)
{
	struct table_use *use = g_hash_table_lookup(model->tables, table);

	if (!use) {
		if (g_hash_table_size(model->tables) + 1 >= MAX_TABLES)
			return refuse(error, "too many tables: the limit is %d, main included",
				      MAX_TABLES);
		use = g_new0(struct table_use, 1);
		use->name = *table;
		g_hash_table_add(model->tables, use);
	}
	use->users++;
	return true;
}

bool model_insert(struct model *model, struct object *object, const struct object **rival,
		  GError **error)
{
	const struct kind_info *kind = kinds[object->kind];
	const struct table_name *table = other_table(object);
	const struct object *other = find_rival(model, object, error);

	if (rival)
		*rival = other;
	if (other)
		return false;
	if (g_hash_table_size(model->objects[object->kind]) >= kind->limit)
		return refuse(error, "too many %s: the limit is %u", kind->plural, kind->limit);
	if (table && !use_table(model, table, error))
		return false;

	g_hash_table_insert(model->objects[object->kind], object->name, object);
	if (object->origin)
		g_hash_table_add(model->fed, object);
	if (kind->claim)
		g_tree_insert(model->claims[object->kind], (void *)kind->claim(object), object);
	return true;
}

void model_remove(struct model *model, struct object *object)
{
	const struct kind_info *kind = kinds[object->kind];
	const struct table_name *table = other_table(object);
	struct table_use *use = table ? g_hash_table_lookup(model->tables, table) : NULL;

	if (use && --use->users == 0)
		g_hash_table_remove(model->tables, table);
	if (kind->claim)
		g_tree_remove(model->claims[object->kind], kind->claim(object));
	if (object->origin)
		g_hash_table_remove(model->fed, object);
	g_hash_table_remove(model->objects[object->kind], object->name);
}
