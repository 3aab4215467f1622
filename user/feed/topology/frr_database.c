// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/topology/frr_database.h"

#include "base/collections.h"
#include "base/error.h"
#include "command/values.h"
#include "model/constraints.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"

static void adjacency_clear(void *data)
{
	struct frr_adjacency *adjacency = data;

	g_array_unref(adjacency->groups);
	g_array_unref(adjacency->srlgs);
}

static void router_free(void *data)
{
	struct frr_router *router = data;

	g_ptr_array_unref(router->prefixes);
	g_array_unref(router->adjacencies);
	g_free(router->system_id);
	g_free(router);
}

struct frr_router *frr_add_router(struct frr_database *database)
{
	struct frr_router *router = g_new0(struct frr_router, 1);

	router->prefixes = g_ptr_array_new();
	router->adjacencies = g_array_new(false, false, sizeof(struct frr_adjacency));
	g_array_set_clear_func(router->adjacencies, adjacency_clear);
	g_ptr_array_add(database->routers, router);
	return router;
}

struct frr_adjacency *frr_add_adjacency(struct frr_router *router, struct frr_router *neighbor)
{
	struct frr_adjacency adjacency = {
		.neighbor = neighbor,
		.groups = g_array_new(false, false, sizeof(uint32_t)),
		.srlgs = g_array_new(false, false, sizeof(uint32_t)),
	};

	g_array_append_val(router->adjacencies, adjacency);
	return &g_array_index(router->adjacencies, struct frr_adjacency,
			      router->adjacencies->len - 1);
}

static void set_add(GArray *set, uint32_t member)
{
	if (!set_has(set, member))
		g_array_append_val(set, member);
}

void frr_add_groups(struct frr_adjacency *adjacency, unsigned int first, uint32_t word)
{
	for (unsigned int bit = 0; bit < 32; bit++)
		if (word >> bit & 1)
			set_add(adjacency->groups, first + bit);
}

void frr_add_srlg(struct frr_adjacency *adjacency, uint32_t srlg)
{
	set_add(adjacency->srlgs, srlg);
}

void frr_consider_label(struct frr_adjacency *adjacency, json_int_t label, bool ipv6)
{
	if (!adjacency->label || !ipv6)
		adjacency->label = label;
}

void frr_consider_node_sid(struct frr_router *router, const char *prefix, json_int_t index,
			   bool no_php, bool explicit_null)
{
	if (router->node_sid.prefix)
		return;
	router->node_sid.prefix = prefix;
	router->node_sid.index = index;
	/* A router that asks for explicit null also accepts PHP, but not its own label. */
	router->node_sid.php = !no_php || explicit_null;
}

const struct link *link_with_address(const char *address)
{
	struct addr addr = {};

	if (!address ||
	    !address_value.parse(&(struct option_row){ .name = "" }, address, &addr, NULL))
		return NULL;
	hash_for_each(struct link, link, mirror_links())
		array_for_each(struct prefix, own, link->addresses)
			if (addr_equal(&own->addr, &addr))
				return link;
	return NULL;
}

/* Routers that were given no host name all have the same. */
static void name_routers(GPtrArray *routers)
{
	g_autoptr(GHashTable) seen = g_hash_table_new(g_str_hash, g_str_equal);
	g_autoptr(GHashTable) shared = g_hash_table_new(g_str_hash, g_str_equal);

	for (unsigned int i = 0; i < routers->len; i++) {
		struct frr_router *router = routers->pdata[i];

		router->name = router->hostname ?: "";
		if (!*router->name || !g_hash_table_add(seen, (void *)router->name))
			g_hash_table_add(shared, (void *)router->name);
	}
	for (unsigned int i = 0; i < routers->len; i++) {
		struct frr_router *router = routers->pdata[i];
		const char *const *ids = router->router_id;

		if (g_hash_table_contains(shared, router->name))
			router->name = ids[FRR_IPV4] ?: router->system_id ?: router->name;
		router->self = link_with_address(ids[FRR_IPV4]) || link_with_address(ids[FRR_IPV6]);
	}
}

/* The JSON may come after the output of `show isis hostname`. Returns the length of that. */
static size_t hostnames_length(const char *text, size_t size)
{
	const char *json = memmem(text, size, "\n{", 2);

	return json && size > 3 && !memcmp(text, "vrf", 3) ? json - text : 0;
}

static void read_text(struct frr_database *database, const char *text, size_t size)
{
	size_t skipped = hostnames_length(text, size);
	g_autofree char *hostnames = g_strndup(text, skipped);
	json_error_t cause;

	database->root = json_loadb(text + skipped, size - skipped, 0, &cause);
	if (!database->root) {
		for (size_t i = 0; i < skipped; i++)
			cause.line += text[i] == '\n';
		error_set(&database->error, ERROR_REFUSED, "line %d is not JSON: %s", cause.line,
			  cause.text);
	} else if (json_object_get(database->root, "areas")) {
		frr_lsdb_read(database, hostnames);
	} else {
		frr_ted_read(database);
	}
}

struct frr_database *frr_database_read(GBytes *file, json_t *warnings, GError **error)
{
	g_autoptr(frr_database_t) database = g_new0(struct frr_database, 1);
	const char *text = g_bytes_get_data(file, NULL) ?: "";
	size_t size = g_bytes_get_size(file), mark = strlen(BYTE_ORDER_MARK);

	database->routers = g_ptr_array_new_with_free_func(router_free);
	database->warnings = warnings;
	if (size < mark || memcmp(text, BYTE_ORDER_MARK, mark) != 0)
		mark = 0;
	read_text(database, text + mark, size - mark);
	if (!database->error && !database->routers->len)
		error_set(
			&database->error, ERROR_REFUSED,
			"it has no router: expected the output of FRR 10's 'show isis database "
			"detail json', or of 'show isis mpls-te database json' with 'mpls-te on'");
	if (database->error) {
		g_propagate_error(error, g_steal_pointer(&database->error));
		return NULL;
	}
	name_routers(database->routers);
	return g_steal_pointer(&database);
}

void frr_database_free(struct frr_database *database)
{
	g_ptr_array_unref(database->routers);
	json_decref(database->root);
	g_free(database);
}
