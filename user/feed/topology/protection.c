// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/topology/protection.h"

#include "base/collections.h"
#include "dataplane/sr/topology.h"
#include "feed/driver.h"
#include "feed/topology/repair_set.h"
#include "kernel/mirror.h"

static struct {
	struct model *model;
	struct rib *rib;
	uint64_t generation;
	enum protection wanted;
	uint32_t delay_ms;
	struct graph *graphs[MAX_ALGORITHM + 1]; /* of the algorithms that this node is in */
	GPtrArray *repair_sets;
	int64_t compute_us;
	GHashTable *dark; /* interfaces without a carrier, to whether the delay has since passed */
	bool changed;	  /* in the graphs being made, so that the delay begins again */
	struct event *converged, *due;
} protection;

/*
 * A repair is safe whatever the other nodes have heard, and plain forwarding only once they have
 * converged. So with TI-LFA a link that has lost its carrier stays, with its repairs at work, until
 * the delay has passed or the topology itself has it down.
 */
static enum link_state state_of(const char *dev)
{
	if (topology_has_carrier(dev)) {
		g_hash_table_remove(protection.dark, dev);
		return LINK_UP;
	}
	if (!protection.wanted || g_hash_table_lookup(protection.dark, dev))
		return LINK_DOWN;
	if (g_hash_table_insert(protection.dark, g_strdup(dev), NULL) ||
	    !evtimer_pending(protection.converged, NULL))
		protection.changed = true;
	return LINK_DARK;
}

static const struct topology_node *find_self(void)
{
	hash_for_each(struct topology_node, node, model_objects(protection.model, KIND_NODE))
		if (node->self)
			return node;
	return NULL;
}

static void renew_graphs(bool converged)
{
	const struct topology_node *self =
		protection.wanted || protection.delay_ms ? find_self() : NULL;

	for (uint32_t algorithm = 0; algorithm <= MAX_ALGORITHM; algorithm++) {
		g_autoptr(graph_t) earlier = protection.graphs[algorithm];
		struct graph *graph = self && node_sids(self, algorithm) ?
					      graph_new(protection.model, algorithm, state_of) :
					      NULL;

		if (graph && earlier && protection.delay_ms && !converged)
			protection.changed |= graph_remember(graph, earlier);
		protection.graphs[algorithm] = graph;
	}
}

static void renew_repair_sets(void)
{
	g_ptr_array_set_size(protection.repair_sets, 0);
	for (uint32_t algorithm = 0; algorithm <= MAX_ALGORITHM; algorithm++) {
		const struct graph *graph = protection.graphs[algorithm];

		for (enum plane plane = PLANE_SRV6; graph && plane <= PLANE_MPLS; plane++)
			if (repair_set_is_needed(graph, plane))
				g_ptr_array_add(protection.repair_sets,
						repair_set_new(protection.model, graph, plane,
							       protection.wanted));
	}
}

static void renew(bool converged)
{
	const struct ti_lfa *ti_lfa = (void *)model_find(protection.model, KIND_TI_LFA, "");
	const struct microloop *loops = (void *)model_find(protection.model, KIND_MICROLOOP, "");
	int64_t start = g_get_monotonic_time();

	protection.generation = topology_generation();
	protection.wanted = ti_lfa ? ti_lfa->protect : PROTECT_NONE;
	protection.delay_ms = loops ? loops->delay_ms : 0;
	protection.changed = false;
	renew_graphs(converged);
	renew_repair_sets();
	protection.compute_us = g_get_monotonic_time() - start;

	if (!protection.delay_ms)
		event_del(protection.converged);
	else if (protection.changed)
		event_add(protection.converged,
			  &(struct timeval){ protection.delay_ms / 1000,
					     protection.delay_ms % 1000 * 1000L });
	rib_mark(protection.rib);
	for (unsigned int i = 0; i < protection.repair_sets->len; i++)
		repair_set_put_destinations(protection.repair_sets->pdata[i], protection.rib);
}

static void follow(bool converged)
{
	if (converged || protection.generation != topology_generation())
		renew(converged);
	for (unsigned int i = 0; i < protection.repair_sets->len; i++)
		repair_set_put_adjacencies(protection.repair_sets->pdata[i], protection.rib);
	rib_sweep(protection.rib);
	rib_reconsider(protection.rib);
	rib_commit(protection.rib);
}

static void protection_follow(void)
{
	follow(false);
}

static void on_converged(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED,
			 void *arg G_GNUC_UNUSED)
{
	GHashTableIter dark;

	/* A change that is yet to be taken in begins the delay again. */
	follow(false);
	if (evtimer_pending(protection.converged, NULL))
		return;
	g_hash_table_iter_init(&dark, protection.dark);
	while (g_hash_table_iter_next(&dark, NULL, NULL))
		g_hash_table_iter_replace(&dark, GINT_TO_POINTER(true));
	follow(true);
}

static void on_due(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED,
		   void *arg G_GNUC_UNUSED)
{
	follow(false);
}

/* The data plane fails over first, and an observer may not commit. */
static void on_mirror_settled(void)
{
	if (protection.due && protection.generation != topology_generation())
		event_active(protection.due, EV_TIMEOUT, 0);
}

static void protection_start(struct event_base *loop, struct model *model)
{
	protection.model = model;
	protection.rib = rib_new(model, TOPOLOGY_ORIGIN);
	protection.generation = topology_generation() - 1;
	protection.repair_sets = g_ptr_array_new_with_free_func((GDestroyNotify)repair_set_free);
	protection.dark = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
	protection.converged = evtimer_new(loop, on_converged, NULL);
	protection.due = evtimer_new(loop, on_due, NULL);
	mirror_observe(&(struct mirror_observer){ .settled = on_mirror_settled });
}

static void protection_stop(void)
{
	g_clear_pointer(&protection.due, event_free);
	g_clear_pointer(&protection.converged, event_free);
	g_clear_pointer(&protection.dark, g_hash_table_unref);
	g_clear_pointer(&protection.repair_sets, g_ptr_array_unref);
	g_clear_pointer(&protection.rib, rib_free);
	for (uint32_t algorithm = 0; algorithm <= MAX_ALGORITHM; algorithm++)
		g_clear_pointer(&protection.graphs[algorithm], graph_free);
}

static void describe(json_t *fields, bool on, const char *key, bool detours)
{
	json_t *rows = json_array();

	follow(false);
	for (unsigned int i = 0; i < protection.repair_sets->len; i++)
		repair_set_describe(protection.repair_sets->pdata[i], detours, rows);
	json_object_set_new(fields, key, rows);
	if (!on)
		return;
	rib_describe(protection.rib, fields);
	json_object_del(fields, "stale");
	if (!find_self())
		json_object_set_new(fields, "warning", json_string("no node is marked 'self'"));
}

void protection_describe_repairs(const struct object *settings, json_t *fields)
{
	json_int_t unprotected = 0;
	json_t *rows, *row;
	size_t index;

	describe(fields, ((const struct ti_lfa *)settings)->protect, "repairs", false);
	rows = json_object_get(fields, "repairs");
	json_array_foreach(rows, index, row)
		unprotected += json_is_string(json_object_get(row, "reason"));
	json_object_update_new(fields, json_pack("{sI sI sI}", "protected",
						 (json_int_t)json_array_size(rows) - unprotected,
						 "unprotected", unprotected, "compute_microseconds",
						 (json_int_t)protection.compute_us));
}

void protection_describe_detours(const struct object *settings, json_t *fields)
{
	describe(fields, ((const struct microloop *)settings)->delay_ms, "detours", true);
	json_object_set_new(fields, "converging",
			    json_boolean(evtimer_pending(protection.converged, NULL)));
}

const struct derived_feed protection_feed = { protection_start, protection_follow,
					      protection_stop };
