// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/topology/on_demand.h"

#include "base/collections.h"
#include "base/log.h"
#include "command/build.h"
#include "dataplane/sr/policy.h"
#include "feed/driver.h"
#include "feed/rib.h"
#include "feed/topology/template.h"
#include "model/kind.h"

#define ORIGIN "template"

enum {
	PREFERENCE = 100 /* RFC 9256 §2.7 */
};

struct color_endpoint {
	uint32_t color;
	struct addr endpoint;
	uint8_t zero[3];
};

DEFINE_HASH_KEY(color_endpoint, struct color_endpoint)

static struct {
	struct model *model;
	struct rib *rib;
	uint64_t generation;
	GHashTable *asked; /* from struct color_endpoint to its host_of(), which may be NULL */
} on_demand;

static void on_demand_start(struct event_base *loop G_GNUC_UNUSED, struct model *model)
{
	on_demand.model = model;
	on_demand.rib = rib_new(model, ORIGIN);
	on_demand.generation = colors_generation() - 1;
	on_demand.asked =
		g_hash_table_new_full(color_endpoint_hash, color_endpoint_equal, g_free, g_free);
}

static void on_demand_stop(void)
{
	g_clear_pointer(&on_demand.rib, rib_free);
	g_clear_pointer(&on_demand.asked, g_hash_table_unref);
}

/* The policy that a feed has made already, for the dynamic path to join (RFC 9256 §8.5). */
static const char *host_of(const struct color_endpoint *wanted)
{
	const struct policy_state *state = policy_find(wanted->color, &wanted->endpoint);
	const char *origin = state ? state->policy->object.origin : NULL;

	return origin && !g_str_equal(origin, ORIGIN) ? state->policy->name : NULL;
}

static bool any_has_moved(void)
{
	GHashTableIter asked;
	void *wanted, *host;

	g_hash_table_iter_init(&asked, on_demand.asked);
	while (g_hash_table_iter_next(&asked, &wanted, &host))
		if (g_strcmp0(host, host_of(wanted)) != 0)
			return true;
	return false;
}

static void put_policy(const struct color_endpoint *wanted, const char *name,
		       const struct template *template)
{
	struct policy *policy = object_begin(KIND_POLICY);

	policy->name = g_strdup(name);
	policy->color = wanted->color;
	policy->endpoint = wanted->endpoint;
	policy->drop_upon_invalid = template->drop_upon_invalid;
	rib_put(on_demand.rib, name, &policy->object);
}

static void put_path(const char *key, const char *policy, const struct template *template)
{
	struct path *path = object_begin(KIND_PATH);

	path->policy = g_strdup(policy);
	path->preference = PREFERENCE;
	path->dynamic = true;
	constraints_clear(&path->constraints);
	path->constraints = constraints_share(&template->constraints);
	template_apply(template, false, path);
	rib_put(on_demand.rib, key, &path->object);
}

static void instantiate(const struct color_endpoint *wanted)
{
	struct addr_text endpoint = addr_text(&wanted->endpoint);
	g_autofree char *name = g_strdup_printf("color-%u-%s", wanted->color, endpoint.s);
	g_autofree char *path_key = g_strconcat("path of ", name, NULL);
	const char *host = host_of(wanted);
	struct template template;

	if (!addr_is_unicast(&wanted->endpoint) ||
	    !template_for(on_demand.model, wanted->color, &wanted->endpoint, false, &template))
		return;
	if (template_lacks_discriminator(&template))
		log_warning("template %u needs a remote-discriminator for its path to %s",
			    wanted->color, endpoint.s);
	g_hash_table_insert(on_demand.asked, g_memdup2(wanted, sizeof(*wanted)), g_strdup(host));
	if (!host)
		put_policy(wanted, name, &template);
	put_path(path_key, host ?: name, &template);
}

static void instantiate_all(void)
{
	g_autoptr(GHashTable) seen =
		g_hash_table_new_full(color_endpoint_hash, color_endpoint_equal, g_free, NULL);

	for (enum kind kind = 0; kind < KIND_COUNT; kind++) {
		if (!kinds[kind]->target_offset)
			continue;
		hash_for_each(char, object, model_objects(on_demand.model, kind)) {
			const struct target *target = (void *)(object + kinds[kind]->target_offset);

			for (unsigned int i = 0; i < set_size(target->colors); i++) {
				struct color_endpoint wanted = { g_array_index(target->colors,
									       uint32_t, i),
								 .endpoint = target->endpoint };

				if (g_hash_table_contains(seen, &wanted))
					continue;
				g_hash_table_add(seen, g_memdup2(&wanted, sizeof(wanted)));
				instantiate(&wanted);
			}
		}
	}
}

void on_demand_follow(void)
{
	if (on_demand.generation != colors_generation() || any_has_moved()) {
		g_hash_table_remove_all(on_demand.asked);
		on_demand.generation = colors_generation();
		rib_mark(on_demand.rib);
		if (g_hash_table_size(model_objects(on_demand.model, KIND_TEMPLATE)))
			instantiate_all();
		rib_sweep(on_demand.rib);
	}
	rib_reconsider(on_demand.rib);
	rib_commit(on_demand.rib);
}

unsigned int on_demand_count(const struct template *template)
{
	const char *origin = g_intern_static_string(ORIGIN);
	unsigned int count = 0;

	hash_for_each(struct path, path, model_objects(on_demand.model, KIND_PATH)) {
		const struct path_state *state = path->object.installed;

		count += path->object.origin == origin &&
			 state->policy->policy->color == template->color;
	}
	return count;
}

const struct derived_feed on_demand_feed = { on_demand_start, on_demand_follow, on_demand_stop };
