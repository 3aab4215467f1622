// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/topology/frr_topology.h"

#include "base/collections.h"
#include "base/error.h"
#include "base/words.h"
#include "command/command.h"
#include "command/values.h"
#include "feed/topology/frr_database.h"
#include "model/changes.h"
#include "model/sid.h"
#include "model/topology.h"

struct import {
	const struct model *model;
	const struct frr_database *database;
	GHashTable *routers;  /* by name */
	GHashTable *made;     /* the names of the links */
	GHashTable *locators; /* that have a structure by now */
	GArray *changes;
};

/* The database has the last word on the options that it `tells`, even by saying nothing. */
static bool take_line(struct import *import, const char *line, const char *const *tells,
		      GError **error)
{
	g_auto(GStrv) words = words_split(line, strlen(line), error);
	g_auto(command_t) command = { 0 };
	struct object *old;

	if (!words || !command_parse(words, &command, error)) {
		g_prefix_error(error, "the database comes to '%.200s': ", line);
		return false;
	}
	for (const struct option_row *option = command.noun->options; option->name; option++)
		if (g_strv_contains(tells, option->name))
			command.given |= option_bit(command.noun->options, option);
	old = model_find(import->model, command.noun->kind, command.object->name);
	if (old && !command_inherit(&command, old, error))
		return false;
	if (command.noun->kind == KIND_LINK)
		g_hash_table_add(import->made, g_strdup(command.object->name));
	changes_add(import->changes, old, g_steal_pointer(&command.object));
	return true;
}

static void append_option(GString *line, const char *keyword, const char *value)
{
	if (value) {
		words_append(line, keyword);
		words_append(line, value);
	}
}

/* That of the Node-SID, and then host prefixes only: the others are its links'. */
static void append_prefixes(GString *line, const struct frr_router *router)
{
	g_autoptr(GString) list = g_string_new(router->node_sid.prefix);

	for (unsigned int i = 0; i < router->prefixes->len; i++) {
		const char *prefix = router->prefixes->pdata[i];

		if (g_strcmp0(prefix, router->node_sid.prefix) != 0 &&
		    g_str_has_suffix(prefix, strchr(prefix, ':') ? "/128" : "/32"))
			g_string_append_printf(list, "%s%s", list->len ? "," : "", prefix);
	}
	append_option(line, "prefixes", list->len ? list->str : NULL);
}

static bool take_node(struct import *import, const struct frr_router *router, GError **error)
{
	const char *const tells[] = { "label",
				      "srgb",
				      "php",
				      "prefixes",
				      router->locator ? "sid" : "",
				      import->database->tells_overload ? "overload" : "",
				      NULL };
	uint64_t base = router->srgb_base, size = router->srgb_size;
	g_autoptr(GString) line = g_string_new("node add");

	words_append(line, router->name);
	if (router->self)
		g_string_append(line, " self");
	if (router->overload)
		g_string_append(line, " overload");
	append_option(line, "sid", router->sid);
	append_option(line, "locator", router->locator);
	if (size)
		g_string_append_printf(line, " srgb %" G_GUINT64_FORMAT "-%" G_GUINT64_FORMAT, base,
				       base + size - 1);
	if (router->node_sid.prefix)
		g_string_append_printf(line, " label index:%" JSON_INTEGER_FORMAT "%s",
				       router->node_sid.index, router->node_sid.php ? " php" : "");
	append_prefixes(line, router);
	return take_line(import, line->str, tells, error);
}

/* Structures cannot overlap, and one that was configured for a whole block stands. */
static bool has_other_structure(const struct model *model, const char *locator)
{
	const struct structure *covering;
	struct prefix prefix = {};

	if (!prefix_value.parse(&(struct option_row){ .name = "" }, locator, &prefix, NULL))
		return false;
	covering = (const void *)model_covering(model, KIND_STRUCTURE, &prefix.addr);
	return covering && covering->prefix.len != prefix.len;
}

/* Lists go uncompressed through a router whose uSIDs srbpf cannot pack, which is no reason to
 * refuse. */
static bool take_structure(struct import *import, const struct frr_router *router, GError **error)
{
	static const char *const tells[] = { "function", NULL };
	struct structure structure = { .block_bits = router->usid.block,
				       .node_bits = router->usid.node,
				       .function_bits = router->usid.function,
				       .flavors = FLAVOR_NEXT_CSID };
	g_autoptr(GString) line = g_string_new("structure add");
	g_autoptr(GError) unfit = NULL;

	if (!structure.block_bits || has_other_structure(import->model, router->locator) ||
	    !g_hash_table_add(import->locators, (void *)router->locator))
		return true;
	if (!structure_check(&structure, &unfit)) {
		json_array_append_new(import->database->warnings,
				      json_sprintf("the SIDs of %s will not be compressed: %s",
						   router->name, unfit->message));
		return true;
	}
	words_append(line, router->locator);
	g_string_append_printf(line, " block %u node %u function %u flavors next-csid",
			       structure.block_bits, structure.node_bits, structure.function_bits);
	return take_line(import, line->str, tells, error);
}

static void append_metric(GString *line, const char *keyword, json_int_t there, json_int_t back)
{
	if (there || back)
		g_string_append_printf(line, " %s %" JSON_INTEGER_FORMAT, keyword, there);
	if (there != back)
		g_string_append_printf(line, ",%" JSON_INTEGER_FORMAT, back);
}

static void append_segments(GString *line, const struct frr_adjacency *there,
			    const struct frr_adjacency *back)
{
	g_autofree char *sids =
		there->sid && back->sid ? g_strjoin(",", there->sid, back->sid, NULL) : NULL;

	append_option(line, "sids", sids);
	if (there->label && back->label)
		g_string_append_printf(line,
				       " labels %" JSON_INTEGER_FORMAT ",%" JSON_INTEGER_FORMAT,
				       there->label, back->label);
}

/* Those of `set` that `other` has too, if `shared`; or else those that it lacks. */
static void append_members(GString *line, const char *keyword, const GArray *set,
			   const GArray *other, bool shared)
{
	unsigned int count = 0;

	array_for_each(uint32_t, member, set) {
		if (set_has(other, *member) != shared)
			continue;
		if (count++)
			g_string_append_printf(line, ",%u", *member);
		else
			g_string_append_printf(line, " %s %u", keyword, *member);
	}
}

/* A colour is one direction's, but both directions fail together. */
static void append_groups(GString *line, struct frr_adjacency *there,
			  const struct frr_adjacency *back)
{
	append_members(line, "affinity", there->groups, back->groups, true);
	append_members(line, "forward-affinity", there->groups, back->groups, false);
	append_members(line, "reverse-affinity", back->groups, there->groups, false);
	array_for_each(uint32_t, srlg, back->srlgs)
		frr_add_srlg(there, *srlg);
	append_members(line, "srlg", there->srlgs, NULL, false);
}

/* IPv6 serves SIDs and labels alike. */
static void append_next_hop(GString *line, const struct frr_adjacency *own,
			    const struct frr_adjacency *far)
{
	const char *via = own->remote[FRR_IPV6]		?:
				  own->remote[FRR_IPV4] ?:
				  far->local[FRR_IPV6]	?:
							  far->local[FRR_IPV4];
	const struct link *link =
		link_with_address(own->local[FRR_IPV4]) ?: link_with_address(own->local[FRR_IPV6]);

	if (via && link) {
		append_option(line, "via", via);
		append_option(line, "dev", link->name);
	}
}

/*
 * FRR allocates End.X SIDs anew as adjacencies come and go. So where it lists a router's locator, a
 * SID that it does not list is gone, and may be another link's by now.
 */
static bool tells_sids(const struct frr_router *a, const struct frr_router *b)
{
	return (a && a->locator) || (b && b->locator);
}

static bool take_link(struct import *import, struct frr_adjacency *there,
		      const struct frr_adjacency *back, unsigned int id, GError **error)
{
	const struct frr_router *from = back->neighbor, *to = there->neighbor;
	const char *const tells[] = { "te-metric",
				      "delay",
				      "labels",
				      "affinity",
				      "forward-affinity",
				      "reverse-affinity",
				      "down",
				      tells_sids(from, to) ? "sids" : "",
				      NULL };
	g_autoptr(GString) line = g_string_new("link add");

	words_append(line, from->name);
	words_append(line, to->name);
	g_string_append_printf(line, " id %u", id);
	append_metric(line, "metric", there->metric, back->metric);
	append_metric(line, "te-metric", there->te_metric, back->te_metric);
	append_metric(line, "delay", there->delay, back->delay);
	append_segments(line, there, back);
	append_groups(line, there, back);
	if (from->self)
		append_next_hop(line, there, back);
	else if (to->self)
		append_next_hop(line, back, there);
	return take_line(import, line->str, tells, error);
}

static bool addresses_agree(const struct frr_adjacency *there, const struct frr_adjacency *back)
{
	for (unsigned int family = 0; family < FRR_FAMILIES; family++)
		if (there->remote[family] && back->local[family])
			return g_str_equal(there->remote[family], back->local[family]);
	return true;
}

/* Parallel links that have no addresses are paired in the order that their ends list them. */
static struct frr_adjacency *find_reverse(const struct frr_router *router,
					  const struct frr_adjacency *there)
{
	array_for_each(struct frr_adjacency, back, there->neighbor->adjacencies)
		if (back->neighbor == router && !back->paired &&
		    !g_strcmp0(back->lan, there->lan) && addresses_agree(there, back))
			return back;
	return NULL;
}

/* A link keeps the order of ends that it was configured with. */
static bool comes_first(const struct import *import, const char *a, const char *b)
{
	for (int turn = 0; turn < 2; turn++) {
		g_autoptr(GString) name = g_string_new(NULL);

		words_append(name, turn ? b : a);
		words_append(name, turn ? a : b);
		if (model_find(import->model, KIND_LINK, name->str + 1))
			return !turn;
	}
	return strverscmp(a, b) < 0;
}

/* As in the IGP, a link counts only if both ends report it. */
static bool take_links(struct import *import, const struct frr_router *router, GError **error)
{
	g_autoptr(GHashTable) counts = g_hash_table_new(NULL, NULL);

	array_for_each(struct frr_adjacency, there, router->adjacencies) {
		unsigned int id = GPOINTER_TO_UINT(g_hash_table_lookup(counts, there->neighbor));
		struct frr_adjacency *back =
			comes_first(import, router->name, there->neighbor->name) ?
				find_reverse(router, there) :
				NULL;

		if (!back)
			continue;
		there->paired = back->paired = true;
		g_hash_table_insert(counts, there->neighbor, GUINT_TO_POINTER(id + 1));
		if (!take_link(import, there, back, id, error))
			return false;
	}
	return true;
}

static bool take_down(struct import *import, const struct topology_link *link, GError **error)
{
	const char *from = g_quark_to_string(link->ends[0]), *to = g_quark_to_string(link->ends[1]);
	bool sids = tells_sids(g_hash_table_lookup(import->routers, from),
			       g_hash_table_lookup(import->routers, to));
	const char *const tells[] = { sids ? "sids" : "", NULL };
	g_autoptr(GString) line = g_string_new("link add");

	g_string_append_printf(line, " %s down", link->object.name);
	append_members(line, "metric", link->metric, NULL, false);
	return take_line(import, line->str, tells, error);
}

static bool take_all(struct import *import, GError **error)
{
	const GPtrArray *routers = import->database->routers;

	for (unsigned int i = 0; i < routers->len; i++) {
		struct frr_router *router = routers->pdata[i];

		if (!g_hash_table_insert(import->routers, (void *)router->name, router))
			return refuse(error, "two routers of the database are called %s",
				      router->name);
		if (!take_node(import, router, error) || !take_structure(import, router, error))
			return false;
	}
	for (unsigned int i = 0; i < routers->len; i++)
		if (!take_links(import, routers->pdata[i], error))
			return false;
	if (!g_hash_table_size(import->made))
		json_array_append_new(
			import->database->warnings,
			json_sprintf(
				"the database has no link that both ends report: an interface needs %s",
				import->database->links_need));
	hash_for_each(struct topology_link, link, model_objects(import->model, KIND_LINK))
		if (!g_hash_table_contains(import->made, link->object.name) &&
		    !take_down(import, link, error))
			return false;
	return true;
}

GArray *frr_topology_changes(const struct model *model, GBytes *file, json_t *warnings,
			     GError **error)
{
	g_autoptr(frr_database_t) database = frr_database_read(file, warnings, error);
	g_autoptr(GHashTable) routers = g_hash_table_new(g_str_hash, g_str_equal);
	g_autoptr(GHashTable) made = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
	g_autoptr(GHashTable) locators = g_hash_table_new(g_str_hash, g_str_equal);
	g_autoptr(GArray) changes = changes_new();
	struct import import = { model, database, routers, made, locators, changes };

	return database && take_all(&import, error) ? g_steal_pointer(&changes) : NULL;
}
