// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/sr/topology.h"

#include "base/error.h"
#include "dataplane/fib/feature.h"
#include "kernel/mirror.h"

static struct {
	struct graph *graphs[MAX_ALGORITHM + 1]; /* each made when it is first wanted */
	GHashTable *carriers;			 /* by interface, as last seen */
	uint64_t generation, colors;
} topology;

uint64_t topology_generation(void)
{
	return topology.generation;
}

uint64_t colors_generation(void)
{
	return topology.colors;
}

void colors_changed(void)
{
	topology.colors++;
}

static void forget_graphs(void)
{
	for (size_t i = 0; i < G_N_ELEMENTS(topology.graphs); i++)
		g_clear_pointer(&topology.graphs[i], graph_free);
	topology.generation++;
}

static void topology_stop(void)
{
	forget_graphs();
	g_clear_pointer(&topology.carriers, g_hash_table_unref);
}

static bool is_up(const char *dev)
{
	const struct link *link = mirror_link_named(dev);

	return link && link->up;
}

bool topology_has_carrier(const char *dev)
{
	if (!topology.carriers)
		topology.carriers = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
	if (!g_hash_table_contains(topology.carriers, dev))
		g_hash_table_insert(topology.carriers, g_strdup(dev), GINT_TO_POINTER(is_up(dev)));
	return is_up(dev);
}

static gboolean has_changed(void *dev, void *was_up, void *unused G_GNUC_UNUSED)
{
	return is_up(dev) != GPOINTER_TO_INT(was_up);
}

void topology_check_carriers(void)
{
	if (topology.carriers &&
	    g_hash_table_foreach_remove(topology.carriers, has_changed, NULL)) {
		forget_graphs();
		installer_announce(TOPIC_TOPOLOGY);
	}
}

static enum link_state state_of(const char *dev)
{
	return topology_has_carrier(dev) ? LINK_UP : LINK_DARK;
}

const struct graph *topology_graph(uint32_t algorithm, GError **error)
{
	struct graph **graph = &topology.graphs[algorithm];

	*graph = *graph ?: graph_new(installed_model(), algorithm, state_of);
	if (!*graph)
		error_set(error, ERROR_REFUSED, "there is no algorithm %u", algorithm);
	return *graph;
}

static void on_change(struct object *object)
{
	if (object->kind == KIND_NODE)
		installer_follow(TOPIC_MPLS); /* its SRGB may be ours */
	forget_graphs();
}

static char *link_inactive(const struct object *object)
{
	const struct topology_link *link = (const struct topology_link *)object;

	if (link->down)
		return g_strdup("it is marked down");
	if (!*link->dev || is_up(link->dev))
		return NULL;
	return g_strdup_printf(mirror_link_named(link->dev) ? "%s has no carrier" :
							      "there is no interface %s",
			       link->dev);
}

static void on_template(struct object *object G_GNUC_UNUSED)
{
	colors_changed();
}

/* The graphs stay as they are, but the repairs are compressed anew. */
static void on_structure(struct object *object G_GNUC_UNUSED)
{
	topology.generation++;
}

const struct installer structure_installer = {
	.install = on_structure,
	.uninstall = on_structure,
	.announces = TOPIC_STRUCTURES,
};

/* For nodes, algorithms and the settings of protection. */
const struct installer topology_installer = {
	.install = on_change,
	.uninstall = on_change,
	.announces = TOPIC_TOPOLOGY,
};

const struct installer link_installer = {
	.install = on_change,
	.uninstall = on_change,
	.inactive = link_inactive,
	.announces = TOPIC_TOPOLOGY,
	.stands_by = true,
};

const struct installer template_installer = { .install = on_template, .uninstall = on_template };

const struct feature topology_feature = { .stop = topology_stop };
