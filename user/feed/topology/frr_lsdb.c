// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The LSPs of IS-IS: the output of FRR 10's `show isis database detail json`. */
#include "base/collections.h"
#include "base/error.h"
#include "feed/topology/frr_system_ids.h"
#include "model/topology.h"

#define IPV6_TOPOLOGY "ipv6-unicast"

enum {
	LSP_SUFFIX_LENGTH = sizeof(".00-00") - 1,
	MT_IPV6_UNICAST = 2,   /* RFC 5120 §7.5 */
	DELAY_MASK = 0xffffff, /* FRR prints the Anomalous bit of RFC 8570 §4.1 as part of it */
};

struct reader {
	struct frr_database *database;
	GError **error;
	GArray *lsps;
	const char *topology; /* its "mtName"; NULL for the standard one */
	GHashTable *routers;  /* by system ID */
	GHashTable *lans;     /* by the ID of a pseudonode, an array of the routers that it lists */
	unsigned int adjacencies;
};

/* The topology is flat, so it takes one level of one area: the largest, and of equals the last. */
static const json_t *choose_level(const struct frr_database *database)
{
	const json_t *chosen = NULL;
	unsigned int levels = 0;
	size_t most = 1;

	frr_for_each(area, database->root, "areas")
		frr_for_each(level, area, "levels") {
			size_t count = json_array_size(json_object_get(level, "lsps"));

			levels += count > 0;
			if (count >= most) {
				most = count;
				chosen = level;
			}
		}
	if (levels > 1)
		json_array_append_new(
			database->warnings,
			json_sprintf(
				"the database has several levels or areas; only the largest, of level %d, was read",
				(int)json_integer_value(json_object_get(chosen, "id"))));
	return chosen;
}

/*
 * A router's LSPs follow its LSP number 0, without which they do not count (ISO 10589 §7.2.5). One
 * that has been purged shows its holding time in brackets.
 */
static void list_lsps(struct reader *reader, const json_t *level)
{
	struct frr_router *router = NULL;
	const char *first = "";

	frr_for_each(json, level, "lsps") {
		const char *id = frr_text(json_object_get(json, "lsp"), "id") ?: "";
		bool purged = g_str_has_prefix(frr_text(json, "holdtime") ?: "", "(");
		size_t stem = strlen(id) - LSP_SUFFIX_LENGTH;

		if (strlen(id) <= LSP_SUFFIX_LENGTH) {
			error_set(reader->error, ERROR_REFUSED,
				  "LSP %zu has no ID such as r1.00-00", json_index + 1);
			return;
		}
		if (g_str_has_suffix(id, ".00-00")) {
			router = purged ? NULL : frr_add_router(reader->database);
			first = id;
		}
		if (router && !purged && strlen(id) == strlen(first) && !memcmp(id, first, stem))
			g_array_append_vals(
				reader->lsps,
				&(struct lsp){ json, router, id, strtoul(id + stem + 1, NULL, 16) },
				1);
	}
}

/* With several topologies (RFC 5120), SRv6 follows that of IPv6. */
static const char *choose_topology(const GArray *lsps)
{
	bool standard = false, ipv6 = false, srv6 = false;

	array_for_each(struct lsp, lsp, lsps) {
		if (lsp->pseudonode)
			continue;
		srv6 = srv6 || json_object_get(lsp->json, "srv6Locator");
		frr_for_each(reach, lsp->json, "extReach") {
			standard = standard || !frr_text(reach, "mtName");
			ipv6 = ipv6 || frr_text_is(reach, "mtName", IPV6_TOPOLOGY);
		}
	}
	return ipv6 && (srv6 || !standard) ? IPV6_TOPOLOGY : NULL;
}

/* The last of the bits ATT/P/OL is for the standard topology. Another has its own. */
static bool is_overloaded(const struct reader *reader, const json_t *lsp)
{
	if (!reader->topology)
		return g_str_has_suffix(frr_text(lsp, "attPOl") ?: "", "/1");
	frr_for_each(topology, lsp, "mt")
		if (frr_number(topology, "mtid", reader->error) == MT_IPV6_UNICAST)
			return frr_flag(topology, "overloadBit");
	return false;
}

static void read_identity(struct frr_router *router, const json_t *lsp)
{
	const json_t *capability = json_object_get(lsp, "routerCapability");
	const char **ids = router->router_id;

	router->hostname = router->hostname ?: frr_text(lsp, "hostname");
	ids[FRR_IPV4] = frr_text(lsp, "teRouterId") ?: ids[FRR_IPV4];
	ids[FRR_IPV6] = frr_text(lsp, "ipv6TeRouterId") ?: ids[FRR_IPV6];
	if (!ids[FRR_IPV4] && !frr_text_is(capability, "id", "0.0.0.0"))
		ids[FRR_IPV4] = frr_text(capability, "id");
}

/* One that has come down from level 2 is another router's. */
static void read_prefix(struct frr_router *router, const json_t *reach, const char *key,
			GError **error)
{
	const char *prefix = frr_text(reach, key);

	if (!prefix || frr_flag(reach, "down"))
		return;
	g_ptr_array_add(router->prefixes, (void *)prefix);
	frr_for_each(sid, json_object_get(reach, "subtlvs"), "sr") {
		const json_t *flags = json_object_get(sid, "flags");

		if (!frr_number(sid, "alg", error) && json_object_get(sid, "index") &&
		    frr_flag(flags, "node") && !frr_flag(flags, "readvertised"))
			frr_consider_node_sid(router, prefix, frr_number(sid, "index", error),
					      frr_flag(flags, "noPHP"),
					      frr_flag(flags, "explicitNull"));
	}
}

static void read_locator(struct frr_router *router, const json_t *locator, GError **error)
{
	const json_t *end = json_object_get(json_object_get(locator, "subtlvs"), "srv6EndSid");
	const json_t *structure =
		json_object_get(json_object_get(end, "subsubtlvs"), "srv6SidStructure");

	if (router->locator || frr_number(locator, "algorithm", error) ||
	    frr_flag(locator, "flagD"))
		return;
	router->locator = frr_text(locator, "prefix");
	router->sid = frr_text(end, "sidValue");
	if (!router->locator || !g_str_has_prefix(frr_text(end, "endpointBehavior") ?: "", "uN"))
		return;
	router->usid.block = frr_number(structure, "locBlockLen", error);
	router->usid.node = frr_number(structure, "locNodeLen", error);
	router->usid.function = frr_number(structure, "funcLen", error);
}

static void read_router(const struct reader *reader, const struct lsp *lsp)
{
	const json_t *block = json_object_get(lsp->json, "segmentRoutingGb");
	struct frr_router *router = lsp->router;

	read_identity(router, lsp->json);
	if (g_str_has_suffix(lsp->id, "-00"))
		router->overload = is_overloaded(reader, lsp->json);
	if (block) {
		router->srgb_base = frr_number(block, "globalBlockBase", reader->error);
		router->srgb_size = frr_number(block, "globalBlockRange", reader->error);
	}
	frr_for_each(reach, lsp->json, "extIpReach")
		read_prefix(router, reach, "ipReach", reader->error);
	frr_for_each(reach, lsp->json, "ipv6Reach")
		read_prefix(router, reach, "prefix", reader->error);
	read_locator(router, json_object_get(lsp->json, "srv6Locator"), reader->error);
}

/* The router that an entry of "extReach" leads to; NULL if it is unknown, or a pseudonode. */
static struct frr_router *neighbor_of(const struct reader *reader, const json_t *reach)
{
	const char *id = frr_text(reach, "id") ?: "";
	g_autofree char *system_id = g_strndup(id, SYSTEM_ID_LENGTH);

	return g_str_has_suffix(id, ".00") ? g_hash_table_lookup(reader->routers, system_id) : NULL;
}

static void read_pseudonode(struct reader *reader, const struct lsp *lsp)
{
	g_autofree char *id =
		g_strdup_printf("%s.%02x", lsp->router->system_id ?: "", lsp->pseudonode);
	GPtrArray *members = g_hash_table_lookup(reader->lans, id);

	if (!members) {
		members = g_ptr_array_new();
		g_hash_table_insert(reader->lans, g_steal_pointer(&id), members);
	}
	frr_for_each(reach, lsp->json, "extReach") {
		struct frr_router *member = neighbor_of(reader, reach);

		if (member)
			g_ptr_array_add(members, member);
	}
}

static void read_labels(struct frr_adjacency *adjacency, const json_t *reach, const char *key,
			GError **error)
{
	frr_for_each(sid, reach, key)
		if (frr_flag(sid, "flagV") && !frr_flag(sid, "flagB"))
			frr_consider_label(adjacency, frr_number(sid, "sid", error),
					   frr_flag(sid, "flagF"));
}

static void read_end_x(struct frr_adjacency *adjacency, const json_t *reach)
{
	frr_for_each(sid, reach, adjacency->lan ? "srv6LanEndxSID" : "srv6EndXSID")
		if (!adjacency->sid && !frr_flag(sid, "flagB") &&
		    frr_text_is(sid, "algorithm", "SPF") &&
		    (!adjacency->lan ||
		     frr_text_is(sid, "neighborID", adjacency->neighbor->system_id)))
			adjacency->sid = frr_text(sid, "sid");
}

static void read_groups(struct frr_adjacency *adjacency, const json_t *reach, GError **error)
{
	const json_t *extended = json_object_get(reach, "extendedAdminGroup");

	frr_add_groups(adjacency, 0, frr_number(reach, "admGroup", error));
	for (unsigned int word = 0; word < json_object_size(extended); word++) {
		g_autofree char *key = g_strdup_printf("%u", word);

		frr_add_groups(
			adjacency, 32 * word,
			frr_number_in(json_object_get(extended, key), "extendedAdminGroup", error));
	}
}

static struct frr_adjacency *read_adjacency(struct reader *reader, struct frr_router *router,
					    struct frr_router *neighbor, const json_t *reach)
{
	struct frr_adjacency *adjacency = frr_add_adjacency(router, neighbor);
	GError **error = reader->error;

	if (++reader->adjacencies > 2 * MAX_TOPOLOGY_LINKS && !*error)
		error_set(error, ERROR_REFUSED, "it has more than %d links", MAX_TOPOLOGY_LINKS);
	adjacency->local[FRR_IPV4] = frr_text(reach, "localIfaceIp");
	adjacency->local[FRR_IPV6] = frr_text(reach, "localIfaceIpv6");
	adjacency->metric = frr_number(reach, "metric", error);
	adjacency->te_metric = frr_number(reach, "teMetric", error);
	adjacency->delay =
		frr_number(json_object_get(reach, "avgDelay"), "microSec", error) & DELAY_MASK;
	read_groups(adjacency, reach, error);
	return adjacency;
}

static void read_point_to_point(struct reader *reader, struct frr_router *router,
				struct frr_router *neighbor, const json_t *reach)
{
	struct frr_adjacency *adjacency = read_adjacency(reader, router, neighbor, reach);

	adjacency->remote[FRR_IPV4] = frr_text(reach, "remoteIfaceIp");
	adjacency->remote[FRR_IPV6] = frr_text(reach, "remoteIfaceIpv6");
	read_labels(adjacency, reach, "adjSid", reader->error);
	read_end_x(adjacency, reach);
}

/* A LAN is a link between each two of its routers. FRR does not say whom a LAN Adj-SID leads to. */
static void read_lan(struct reader *reader, struct frr_router *router, const json_t *reach)
{
	const char *id = frr_text(reach, "id") ?: "";
	const GPtrArray *members = g_hash_table_lookup(reader->lans, id);

	if (!members || !g_ptr_array_find((GPtrArray *)members, router, NULL))
		return;
	for (unsigned int i = 0; i < members->len && !*reader->error; i++) {
		struct frr_adjacency *adjacency;

		if (members->pdata[i] == router)
			continue;
		adjacency = read_adjacency(reader, router, members->pdata[i], reach);
		adjacency->lan = id;
		if (members->len == 2)
			read_labels(adjacency, reach, "lanAdjSid", reader->error);
		read_end_x(adjacency, reach);
	}
}

/* RFC 5305 §3: no shortest path takes a link that has the highest metric. */
static void read_adjacencies(struct reader *reader, const struct lsp *lsp)
{
	frr_for_each(reach, lsp->json, "extReach") {
		struct frr_router *neighbor = neighbor_of(reader, reach);

		if (!frr_text_is(reach, "mtName", reader->topology) ||
		    frr_number(reach, "metric", reader->error) == MAX_METRIC)
			continue;
		if (neighbor)
			read_point_to_point(reader, lsp->router, neighbor, reach);
		else
			read_lan(reader, lsp->router, reach);
	}
}

void frr_lsdb_read(struct frr_database *database, const char *hostnames)
{
	g_autoptr(GArray) lsps = g_array_new(false, false, sizeof(struct lsp));
	g_autoptr(GHashTable) lans = g_hash_table_new_full(g_str_hash, g_str_equal, g_free,
							   (GDestroyNotify)g_ptr_array_unref);
	g_autoptr(GHashTable) routers = NULL;
	struct reader reader = { database, &database->error, lsps, .lans = lans };

	database->tells_overload = true;
	database->links_need =
		"an adjacency that is up, and 'metric-style wide'; and the command needs 'detail'";
	list_lsps(&reader, choose_level(database));
	reader.topology = choose_topology(lsps);
	routers = frr_identify(database, lsps, hostnames);
	reader.routers = routers;
	array_for_each(struct lsp, lsp, lsps)
		if (lsp->pseudonode)
			read_pseudonode(&reader, lsp);
		else
			read_router(&reader, lsp);
	array_for_each(struct lsp, lsp, lsps)
		if (!lsp->pseudonode)
			read_adjacencies(&reader, lsp);
}
