// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/limits.h"

#include "base/collections.h"
#include "base/error.h"
#include "dataplane/fib/fib.h"
#include "dataplane/fib/table.h"

/* What the changes that have been let in so far add to the FIB. */
struct growth {
	ssize_t routes;
	GHashTable *tables;
};

/* A deleted route makes room for a new one, wherever it stands among the changes. */
static ssize_t routes_removed(const GArray *changes)
{
	ssize_t removed = 0;

	array_for_each(struct change, change, changes)
		removed += !change->new && change->old->kind == KIND_ROUTE;
	return removed;
}

static bool let_in(struct growth *growth, const struct change *change, GError **error)
{
	const struct route *route = (const struct route *)change->new;
	ssize_t routes = growth->routes + !change->old;
	uint32_t table;

	if (!route || route->object.kind != KIND_ROUTE)
		return true;
	if (routes > 0 && fib_prefix_count() + routes > MAX_ROUTES)
		return refuse(error, "more than the limit of %u routes, with the kernel's",
			      MAX_ROUTES);
	table = table_named(&route->table);
	if (table && !fib_has_table(table) &&
	    !g_hash_table_contains(growth->tables, GUINT_TO_POINTER(table))) {
		if (fib_table_count() + g_hash_table_size(growth->tables) >= MAX_TABLES)
			return refuse(error, "more than the limit of %u tables", MAX_TABLES);
		g_hash_table_add(growth->tables, GUINT_TO_POINTER(table));
	}
	growth->routes = routes;
	return true;
}

bool limits_check(const GArray *changes, GError **error)
{
	g_autoptr(GHashTable) tables = g_hash_table_new(NULL, NULL);
	struct growth growth = { -routes_removed(changes), tables };

	array_for_each(struct change, change, changes)
		if (!let_in(&growth, change, error))
			return false;
	return true;
}

static bool is_excess(const struct change *change, void *growth)
{
	return !let_in(growth, change, NULL);
}

void limits_trim(GArray *changes)
{
	g_autoptr(GHashTable) tables = g_hash_table_new(NULL, NULL);

	changes_forgo(changes, is_excess, &(struct growth){ -routes_removed(changes), tables });
}
