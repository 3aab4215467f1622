// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* FRR's traffic-engineering database: the output of `show isis mpls-te database json`. */
#include "base/error.h"
#include "feed/topology/frr_database.h"

/* RFC 8667 §2.1.1 and §2.2.1, and RFC 9352 §8.1 */
enum {
	PREFIX_NODE_SID = 0x40,
	PREFIX_NO_PHP = 0x20,
	PREFIX_EXPLICIT_NULL = 0x10,
	PREFIX_VALUE = 0x08,
	ADJACENCY_IPV6 = 0x80,
	ADJACENCY_BACKUP = 0x40,
	END_X_BACKUP = 0x80,
};

static struct frr_router *router_at(GHashTable *routers, const json_t *object, const char *key,
				    GError **error)
{
	json_int_t id = frr_number(object, key, error);

	return json_object_get(object, key) ? g_hash_table_lookup(routers, &id) : NULL;
}

static void read_vertex(struct frr_database *database, GHashTable *routers, const json_t *vertex)
{
	const json_t *block = json_object_get(vertex, "segment-routing");
	struct frr_router *router = frr_add_router(database);
	GError **error = &database->error;
	json_int_t id = frr_number(vertex, "vertex-id", error);

	if (!g_hash_table_insert(routers, g_memdup2(&id, sizeof(id)), router) && !*error)
		error_set(error, ERROR_REFUSED,
			  "two routers have the vertex-id %" JSON_INTEGER_FORMAT, id);
	router->system_id = g_strdup_printf("%012" JSON_INTEGER_FORMAT, id);
	router->hostname = frr_text(vertex, "name");
	router->router_id[FRR_IPV4] = frr_text(vertex, "router-id");
	router->router_id[FRR_IPV6] = frr_text(vertex, "router-id-v6");
	router->srgb_base = frr_number(block, "srgb-lower", error);
	router->srgb_size = frr_number(block, "srgb-size", error);
}

static void read_subnet(struct frr_router *router, const json_t *subnet, GError **error)
{
	const char *prefix = frr_text(subnet, "subnet-id");
	const char *end = frr_text(json_object_get(subnet, "segment-routing-ipv6"), "sid");
	const json_t *sid = json_object_get(subnet, "segment-routing");
	json_int_t flags = frr_number(sid, "flags", error);

	if (!prefix)
		return;
	g_ptr_array_add(router->prefixes, (void *)prefix);
	if (end && !router->locator) {
		router->locator = prefix;
		router->sid = end;
	}
	if (!frr_number(sid, "algo", error) &&
	    (flags & (PREFIX_NODE_SID | PREFIX_VALUE)) == PREFIX_NODE_SID)
		frr_consider_node_sid(router, prefix, frr_number(sid, "pref-sid", error),
				      flags & PREFIX_NO_PHP, flags & PREFIX_EXPLICIT_NULL);
}

/* FRR lists End.X SIDs among the labels, under the same key. */
static void read_segment(struct frr_adjacency *adjacency, const json_t *segment, GError **error)
{
	const char *sid = frr_text(segment, "adj-sid");
	json_int_t flags = frr_number(segment, "flags", error);

	if (sid && strchr(sid, ':')) {
		if (!adjacency->sid && !(flags & END_X_BACKUP))
			adjacency->sid = sid;
	} else if (!(flags & ADJACENCY_BACKUP)) {
		frr_consider_label(adjacency, frr_number(segment, "adj-sid", error),
				   flags & ADJACENCY_IPV6);
	}
}

static void read_edge(struct frr_adjacency *adjacency, const json_t *edge, GError **error)
{
	const json_t *attributes = json_object_get(edge, "edge-attributes");

	adjacency->local[FRR_IPV4] = frr_text(attributes, "local-address");
	adjacency->local[FRR_IPV6] = frr_text(attributes, "local-address-v6");
	adjacency->remote[FRR_IPV4] = frr_text(attributes, "remote-address");
	adjacency->remote[FRR_IPV6] = frr_text(attributes, "remote-address-v6");
	adjacency->metric = frr_number(edge, "metric", error);
	adjacency->te_metric = frr_number(attributes, "te-metric", error);
	adjacency->delay = frr_number(attributes, "delay", error);
	frr_add_groups(adjacency, 0, frr_number(attributes, "admin-group", error));
	frr_for_each(srlg, attributes, "srlgs")
		frr_add_srlg(adjacency, frr_number(srlg, "srlg", error));
	frr_for_each(segment, edge, "segment-routing")
		read_segment(adjacency, segment, error);
	frr_for_each(segment, edge, "segment-routing-ipv6")
		read_segment(adjacency, segment, error);
}

void frr_ted_read(struct frr_database *database)
{
	g_autoptr(GHashTable) routers =
		g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL);
	const json_t *ted = json_object_get(database->root, "ted");
	GError **error = &database->error;

	database->links_need = "'link-params', and an address that is not link-local";
	frr_for_each(vertex, ted, "vertices")
		read_vertex(database, routers, vertex);
	frr_for_each(subnet, ted, "subnets") {
		struct frr_router *router = router_at(routers, subnet, "vertex-id", error);

		if (router)
			read_subnet(router, subnet, error);
	}
	frr_for_each(edge, ted, "edges") {
		struct frr_router *router = router_at(routers, edge, "local-vertex-id", error);
		struct frr_router *neighbor = router_at(routers, edge, "remote-vertex-id", error);

		if (router && neighbor)
			read_edge(frr_add_adjacency(router, neighbor), edge, error);
	}
}
