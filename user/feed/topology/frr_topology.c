// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/topology/frr_topology.h"

#include "base/collections.h"
#include "base/error.h"
#include "base/words.h"
#include "command/build.h"
#include "command/command.h"
#include "command/values.h"
#include "feed/topology/frr_database.h"
#include "model/changes.h"
#include "model/mpls.h"
#include "model/sid.h"
#include "model/topology.h"

struct import {
	const struct model *model;
	const struct frr_database *database;
	GHashTable *routers;  /* by name */
	GHashTable *made;     /* the names of the links */
	GHashTable *locators; /* that have a structure by now */
	GArray *changes;
	GError *misread; /* the first bad value in the object that is being built */
};

/* JSON has addresses and prefixes as text. NULL leaves the field as it is. */
static void read_text(struct import *import, const struct value_type *type, const char *name,
		      const char *text, void *field)
{
	if (text && !import->misread)
		type->parse(&(struct option_row){ .name = name }, text, field, &import->misread);
}

/* A number that does not fit stays out of range, for the options to refuse. */
static uint32_t narrow(uint64_t number)
{
	return MIN(number, UINT32_MAX);
}

/* What is configured in the place of an object whose key is filled in; or NULL. */
static const void *configured(const struct import *import, struct object *object)
{
	object_spell(object);
	return model_find(import->model, object->kind, object->name);
}

static bool take_object(struct import *import, struct object *object, GError **error)
{
	g_autoptr(GError) cause = g_steal_pointer(&import->misread);

	if (!object_finish(object, cause ? NULL : &cause) || cause) {
		error_set(error, cause->code, "the database comes to '%.200s': %s", object->line,
			  cause->message);
		object_free(object);
		return false;
	}
	if (object->kind == KIND_LINK)
		g_hash_table_add(import->made, g_strdup(object->name));
	changes_add(import->changes, model_find(import->model, object->kind, object->name), object);
	return true;
}

/* That of the Node-SID comes first. Of the others only host prefixes count: the rest are links'. */
static void add_prefixes(struct import *import, struct topology_node *node,
			 const struct frr_router *router)
{
	const char *first = router->node_sid.prefix;

	if (first)
		read_text(import, &prefix_value, "prefixes", first, list_add(&node->prefixes));
	for (unsigned int i = 0; i < router->prefixes->len; i++) {
		const char *prefix = router->prefixes->pdata[i];

		if (g_strcmp0(prefix, first) != 0 &&
		    g_str_has_suffix(prefix, strchr(prefix, ':') ? "/128" : "/32"))
			read_text(import, &prefix_value, "prefixes", prefix,
				  list_add(&node->prefixes));
	}
}

/* What the database cannot tell stays as it is configured. On the rest, its silence counts too. */
static void inherit_node(const struct import *import, struct topology_node *node,
			 const struct frr_router *router)
{
	const struct topology_node *old = configured(import, &node->object);

	if (!old)
		return;
	node->self = old->self;
	node->overload = old->overload && !import->database->tells_overload;
	if (!router->locator) {
		node->spf.sid = old->spf.sid;
		node->spf.locator = old->spf.locator;
	}
	list_share(&node->algorithms, old->algorithms);
}

static bool take_node(struct import *import, const struct frr_router *router, GError **error)
{
	struct topology_node *node = object_begin(KIND_NODE);
	uint64_t base = router->srgb_base, size = router->srgb_size;

	node->name = g_quark_from_string(router->name);
	inherit_node(import, node, router);
	node->self |= router->self;
	node->overload |= router->overload;
	read_text(import, &address_value, "sid", router->sid, &node->spf.sid);
	read_text(import, &prefix_value, "locator", router->locator, &node->spf.locator);
	if (size)
		*(struct label_range *)list_add(&node->srgb) =
			(struct label_range){ narrow(base), narrow(base + size - 1) };
	if (router->node_sid.prefix) {
		node->spf.label = LABEL_INDEX | label_of(router->node_sid.index);
		node->php = router->node_sid.php;
	}
	add_prefixes(import, node, router);
	return take_object(import, &node->object, error);
}

/* Structures cannot overlap, so one that was configured for a whole block takes precedence. */
static bool has_other_structure(const struct model *model, const char *locator)
{
	const struct structure *covering;
	struct prefix prefix = {};

	if (!prefix_value.parse(&(struct option_row){ .name = "" }, locator, &prefix, NULL))
		return false;
	covering = (const void *)model_covering(model, KIND_STRUCTURE, &prefix.addr);
	return covering && covering->prefix.len != prefix.len;
}

/* If srbpf cannot pack a router's uSIDs, lists go through it uncompressed, with a warning. */
static bool take_structure(struct import *import, const struct frr_router *router, GError **error)
{
	g_autoptr(GError) unfit = NULL;
	struct structure *structure;

	if (!router->usid.block || has_other_structure(import->model, router->locator) ||
	    !g_hash_table_add(import->locators, (void *)router->locator))
		return true;
	structure = object_begin(KIND_STRUCTURE);
	structure->block_bits = narrow(router->usid.block);
	structure->node_bits = narrow(router->usid.node);
	structure->function_bits = narrow(router->usid.function);
	structure->flavors = FLAVOR_NEXT_CSID;
	if (!structure_check(structure, &unfit)) {
		json_array_append_new(import->database->warnings,
				      json_sprintf("the SIDs of %s will not be compressed: %s",
						   router->name, unfit->message));
		object_free(&structure->object);
		return true;
	}
	read_text(import, &prefix_value, "prefix", router->locator, &structure->prefix);
	return take_object(import, &structure->object, error);
}

/* A number that its field cannot hold goes to the option's parser, which says what is wrong. */
static void check_link_number(struct import *import, const char *name, json_int_t number,
			      json_int_t max)
{
	const struct option_row *option = link_noun.options;
	g_autofree char *text = NULL;

	if (import->misread || (number >= 0 && number <= max))
		return;
	while (!g_str_equal(option->name, name))
		option++;
	text = g_strdup_printf("%" JSON_INTEGER_FORMAT, number);
	option->type->parse(option, text, &(uint32_t){ 0 }, &import->misread);
}

static void set_metric(struct import *import, const char *name, GArray **metric, json_int_t there,
		       json_int_t back)
{
	check_link_number(import, name, there, UINT32_MAX);
	check_link_number(import, name, back, UINT32_MAX);
	if (there || back)
		*(uint32_t *)list_add(metric) = narrow(there);
	if (there != back)
		*(uint32_t *)list_add(metric) = narrow(back);
}

static void set_segments(struct import *import, struct topology_link *link,
			 const struct frr_adjacency *there, const struct frr_adjacency *back)
{
	if (there->sid && back->sid) {
		read_text(import, &address_value, "sids", there->sid, list_add(&link->sids));
		read_text(import, &address_value, "sids", back->sid, list_add(&link->sids));
	}
	if (there->label && back->label) {
		check_link_number(import, "labels", there->label, LABEL_VALUE);
		check_link_number(import, "labels", back->label, LABEL_VALUE);
		labels_add(&link->labels, there->label);
		labels_add(&link->labels, back->label);
	}
}

/* Adds those of `groups` that `other` has too, if `shared`; or else those that it lacks. */
static void add_affinities(GArray **affinities, const GArray *groups, const GArray *other,
			   bool shared)
{
	array_for_each(uint32_t, group, groups) {
		g_autofree char *name = g_strdup_printf("%u", *group);

		if (set_has(other, *group) == shared)
			*(GQuark *)list_add(affinities) = g_quark_from_string(name);
	}
}

/* An affinity belongs to one direction. An SRLG belongs to both, since they fail together. */
static void set_groups(struct topology_link *link, struct frr_adjacency *there,
		       const struct frr_adjacency *back)
{
	add_affinities(&link->affinities, there->groups, back->groups, true);
	add_affinities(&link->one_way_affinities[0], there->groups, back->groups, false);
	add_affinities(&link->one_way_affinities[1], back->groups, there->groups, false);
	array_for_each(uint32_t, srlg, back->srlgs)
		frr_add_srlg(there, *srlg);
	array_for_each(uint32_t, srlg, there->srlgs)
		*(uint32_t *)list_add(&link->srlgs) = *srlg;
}

/* An IPv6 next hop is preferred, since it serves both SIDs and labels. */
static void set_next_hop(struct import *import, struct topology_link *link,
			 const struct frr_adjacency *own, const struct frr_adjacency *far)
{
	const char *via = own->remote[FRR_IPV6]		?:
				  own->remote[FRR_IPV4] ?:
				  far->local[FRR_IPV6]	?:
							  far->local[FRR_IPV4];
	const struct link *device =
		link_with_address(own->local[FRR_IPV4]) ?: link_with_address(own->local[FRR_IPV6]);

	if (via && device) {
		read_text(import, &address_value, "via", via, &link->via);
		g_strlcpy(link->dev, device->name, sizeof(link->dev));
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

/* Keeps the configured SIDs, SRLGs and next hop, where the database has told of none. */
static void inherit_link(const struct import *import, struct topology_link *link,
			 const struct topology_link *old)
{
	const char *from = g_quark_to_string(link->ends[0]), *to = g_quark_to_string(link->ends[1]);

	if (!link->sids->len && !tells_sids(g_hash_table_lookup(import->routers, from),
					    g_hash_table_lookup(import->routers, to)))
		list_share(&link->sids, old->sids);
	if (!link->srlgs->len)
		list_share(&link->srlgs, old->srlgs);
	if (!*link->dev) {
		link->via = old->via;
		g_strlcpy(link->dev, old->dev, sizeof(link->dev));
	}
}

static struct topology_link *link_begin(GQuark from, GQuark to, uint32_t id)
{
	struct topology_link *link = object_begin(KIND_LINK);

	link->ends[0] = from;
	link->ends[1] = to;
	link->id = id;
	return link;
}

static bool take_link(struct import *import, struct frr_adjacency *there,
		      const struct frr_adjacency *back, unsigned int id, GError **error)
{
	const struct frr_router *from = back->neighbor, *to = there->neighbor;
	struct topology_link *link =
		link_begin(g_quark_from_string(from->name), g_quark_from_string(to->name), id);
	const struct topology_link *old = configured(import, &link->object);

	set_metric(import, "metric", &link->metric, there->metric, back->metric);
	set_metric(import, "te-metric", &link->te_metric, there->te_metric, back->te_metric);
	set_metric(import, "delay", &link->delay, there->delay, back->delay);
	set_segments(import, link, there, back);
	set_groups(link, there, back);
	if (from->self)
		set_next_hop(import, link, there, back);
	else if (to->self)
		set_next_hop(import, link, back, there);
	if (old)
		inherit_link(import, link, old);
	return take_object(import, &link->object, error);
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

static bool take_down(struct import *import, const struct topology_link *old, GError **error)
{
	struct topology_link *link = link_begin(old->ends[0], old->ends[1], old->id);

	link->down = true;
	list_share(&link->metric, old->metric);
	list_share(&link->te_metric, old->te_metric);
	list_share(&link->delay, old->delay);
	list_share(&link->labels, old->labels);
	list_share(&link->affinities, old->affinities);
	list_share(&link->one_way_affinities[0], old->one_way_affinities[0]);
	list_share(&link->one_way_affinities[1], old->one_way_affinities[1]);
	inherit_link(import, link, old);
	return take_object(import, &link->object, error);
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
	struct import import = { model, database, routers, made, locators, changes, NULL };

	return database && take_all(&import, error) ? g_steal_pointer(&changes) : NULL;
}
