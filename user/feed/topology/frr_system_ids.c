// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/topology/frr_system_ids.h"

#include "base/collections.h"
#include "base/error.h"

struct search {
	GHashTable *found; /* routers, by system ID */
	GTree *mentioned;  /* every system ID that was seen */
};

static bool begins_with_system_id(const char *text)
{
	for (unsigned int i = 0; text && i < SYSTEM_ID_LENGTH; i++)
		if (i % 5 == 4 ? text[i] != '.' : !g_ascii_isxdigit(text[i]))
			return false;
	return text;
}

/* Notes the system ID that `text` begins with, if it does. `owner` may be NULL. */
static void note(struct search *search, const char *text, struct frr_router *owner)
{
	char *id;

	if (!begins_with_system_id(text))
		return;
	id = g_strndup(text, SYSTEM_ID_LENGTH);
	if (owner && !owner->system_id && !g_hash_table_contains(search->found, id)) {
		owner->system_id = g_strdup(id);
		g_hash_table_insert(search->found, owner->system_id, owner);
	}
	g_tree_insert(search->mentioned, id, NULL);
}

/* A key that several routers have leads to NULL. */
static void index_router(GHashTable *index, const char *key, struct frr_router *router)
{
	void *other;

	if (key)
		g_hash_table_insert(index, (void *)key,
				    g_hash_table_lookup_extended(index, key, NULL, &other) &&
						    other != router ?
					    NULL :
					    router);
}

/* A row is a level or a star, a system ID and a host name. */
static void search_hostnames(struct search *search, const GArray *lsps, const char *hostnames)
{
	g_autoptr(GHashTable) named = g_hash_table_new(g_str_hash, g_str_equal);
	g_auto(GStrv) rows = g_strsplit(hostnames, "\n", 0);

	array_for_each(struct lsp, lsp, lsps)
		index_router(named, frr_text(lsp->json, "hostname"), lsp->router);
	for (char **row = rows; *row; row++) {
		char *id = *row + strspn(*row, " *");
		void *router;

		if (g_ascii_isdigit(id[0]) && id[1] == ' ')
			id += 1 + strspn(id + 1, " ");
		if (begins_with_system_id(id) &&
		    g_hash_table_lookup_extended(named, g_strstrip(id + SYSTEM_ID_LENGTH), NULL,
						 &router))
			note(search, id, router);
	}
}

/* The neighbour at the far end of a point-to-point link is the router that has that address. */
static void search_addresses(struct search *search, const GArray *lsps)
{
	g_autoptr(GHashTable) owners = g_hash_table_new(g_str_hash, g_str_equal);

	array_for_each(struct lsp, lsp, lsps)
		frr_for_each(reach, lsp->json, "extReach") {
			index_router(owners, frr_text(reach, "localIfaceIp"), lsp->router);
			index_router(owners, frr_text(reach, "localIfaceIpv6"), lsp->router);
		}
	array_for_each(struct lsp, lsp, lsps)
		frr_for_each(reach, lsp->json, "extReach") {
			const char *id = frr_text(reach, "id") ?: "";
			const char *far = frr_text(reach, "remoteIfaceIpv6") ?:
						  frr_text(reach, "remoteIfaceIp");
			struct frr_router *owner = far && g_str_has_suffix(id, ".00") ?
							   g_hash_table_lookup(owners, far) :
							   NULL;

			note(search, id, owner != lsp->router ? owner : NULL);
		}
}

/*
 * FRR lists LSPs in order of system ID. The routers from `first` to before `end` lie between two
 * known ones. If just as many IDs lie between those two IDs, they are theirs, in order.
 */
static bool search_gap(struct search *search, const GPtrArray *routers, unsigned int first,
		       unsigned int end)
{
	struct frr_router **all = (void *)routers->pdata;
	GTreeNode *node =
		g_tree_upper_bound(search->mentioned, first ? all[first - 1]->system_id : "");
	g_autoptr(GPtrArray) ids = g_ptr_array_new();

	for (; node; node = g_tree_node_next(node)) {
		char *id = g_tree_node_key(node);

		if (end < routers->len && strcmp(id, all[end]->system_id) >= 0)
			break;
		if (!g_hash_table_contains(search->found, id))
			g_ptr_array_add(ids, id);
	}
	if (ids->len != end - first)
		return !ids->len;
	for (unsigned int i = 0; i < ids->len; i++)
		note(search, ids->pdata[i], all[first + i]);
	return true;
}

static bool search_order(struct search *search, const GPtrArray *routers)
{
	for (unsigned int first = 0, end; first < routers->len; first = end + 1) {
		for (end = first;
		     end < routers->len && !((struct frr_router *)routers->pdata[end])->system_id;)
			end++;
		if (end > first && !search_gap(search, routers, first, end))
			return false;
	}
	return true;
}

/* A router that comes out as its own neighbour has been given another's ID. */
static bool is_plausible(const GArray *lsps)
{
	array_for_each(struct lsp, lsp, lsps)
		frr_for_each(reach, lsp->json, "extReach") {
			const char *id = frr_text(reach, "id") ?: "", *own = lsp->router->system_id;

			if (own && !lsp->pseudonode && g_str_has_prefix(id, own) &&
			    g_str_has_suffix(id, ".00"))
				return false;
		}
	return true;
}

static int compare_ids(const void *a, const void *b, void *unused G_GNUC_UNUSED)
{
	return strcmp(a, b);
}

GHashTable *frr_identify(struct frr_database *database, const GArray *lsps, const char *hostnames)
{
	g_autoptr(GTree) mentioned = g_tree_new_full(compare_ids, NULL, g_free, NULL);
	struct search search = { g_hash_table_new(g_str_hash, g_str_equal), mentioned };

	array_for_each(struct lsp, lsp, lsps)
		note(&search, lsp->id, lsp->router);
	search_hostnames(&search, lsps, hostnames);
	search_addresses(&search, lsps);
	if ((!search_order(&search, database->routers) || !is_plausible(lsps)) && !database->error)
		error_set(&database->error, ERROR_REFUSED,
			  "it does not tell which router has which system ID: put the output of "
			  "'show isis hostname' before it, and give each router a name of its own");
	return search.found;
}
