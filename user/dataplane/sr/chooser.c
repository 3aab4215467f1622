// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Steering by colour (RFC 9256 §8.4.1 and §8.8). */
#include "base/collections.h"
#include "dataplane/fib/feature.h"
#include "dataplane/fib/selector.h"
#include "dataplane/sr/variant.h"
#include "model/target.h"

enum {
	/* Policies to any endpoint, for each colour and family. Each costs a variant. */
	MAX_STRANGERS = 64
};

struct wish {
	uint32_t colors[MAX_COLORS]; /* the highest first */
	uint32_t color_only;
	struct addr endpoint;
	struct service service;
};

struct chooser {
	struct selector selector;
	struct wish wish;
	GList in_all;
};

static GQueue choosers;
static bool changed;

static void consider(GArray *branches, struct policy_state *policy, const struct service *service)
{
	struct branch branch = { .weight = 1, .tier = branches->len };

	if (!policy)
		return;
	branch.to = variant_get(policy, service);
	g_array_append_val(branches, branch);
}

/* §8.8.1 takes only a valid one of these, so their drop-upon-invalid is not heeded. */
static void consider_any(GArray *branches, uint32_t color, int family, const struct wish *wish)
{
	g_autoptr(GPtrArray) policies = policies_of_color(color);
	unsigned int limit = branches->len + MAX_STRANGERS;
	struct service service = wish->service;

	service.drops = false;
	for (unsigned int i = 0; i < policies->len && branches->len < limit; i++) {
		struct policy_state *policy = policies->pdata[i];

		if (policy->policy->endpoint.family == family)
			consider(branches, policy, &service);
	}
}

static void rebuild(struct chooser *chooser)
{
	g_autoptr(GArray) branches = g_array_new(false, false, sizeof(struct branch));
	const struct wish *wish = &chooser->wish;
	int own = wish->endpoint.family, other = own == AF_INET ? AF_INET6 : AF_INET;

	for (const uint32_t *color = wish->colors; color < wish->colors + MAX_COLORS && *color;
	     color++) {
		consider(branches, policy_find(*color, &wish->endpoint), &wish->service);
		if (wish->color_only >= 1) {
			consider(branches, policy_find(*color, &(struct addr){ .family = own }),
				 &wish->service);
			consider(branches, policy_find(*color, &(struct addr){ .family = other }),
				 &wish->service);
		}
		if (wish->color_only >= 2) {
			consider_any(branches, *color, own, wish);
			consider_any(branches, *color, other, wish);
		}
	}
	way_set_branches(&chooser->selector.way, (struct branch *)branches->data, branches->len);
}

static char *obstacle(const struct way *way)
{
	const struct wish *wish = &((const struct chooser *)way)->wish;

	if (way->branch_count)
		return NULL;
	return g_strdup_printf("there is no policy of color %u to %s", wish->colors[0],
			       addr_text(&wish->endpoint).s);
}

static void destroy(struct way *way)
{
	g_queue_unlink(&choosers, &((struct chooser *)way)->in_all);
	colors_changed();
	selector_destroy(way);
}

static int descending(const void *a, const void *b)
{
	return (*(const uint32_t *)a < *(const uint32_t *)b) -
	       (*(const uint32_t *)a > *(const uint32_t *)b);
}

struct way *chooser_get(const struct target *target, const struct service *service)
{
	static const struct way_type type = {
		.branch_changed = selector_branch_changed,
		.obstacle = obstacle,
		.destroy = destroy,
	};
	struct chooser *chooser;
	struct wish wish;

	memset(&wish, 0, sizeof(wish));
	memcpy(wish.colors, target->colors->data, target->colors->len * sizeof(uint32_t));
	qsort(wish.colors, MAX_COLORS, sizeof(uint32_t), descending);
	wish.color_only = target->color_only;
	wish.endpoint = target->endpoint;
	wish.service = *service;

	chooser = (struct chooser *)way_find(&type, &wish, sizeof(wish));
	if (!chooser) {
		chooser = way_new(&type, &wish, sizeof(wish), sizeof(*chooser));
		chooser->wish = wish;
		chooser->in_all.data = chooser;
		g_queue_push_tail_link(&choosers, &chooser->in_all);
		colors_changed();
		chooser->selector.otherwise = make_ref(REF_DROP, REASON_NO_POLICY);
		selector_init(&chooser->selector);
		rebuild(chooser);
	}
	return &chooser->selector.way;
}

void choosers_changed(void)
{
	changed = true;
}

static void choosers_settle(void)
{
	g_autoptr(GPtrArray) held = g_ptr_array_new_with_free_func((GDestroyNotify)way_release);

	for (GList *item = changed ? choosers.head : NULL; item; item = item->next)
		g_ptr_array_add(held, way_hold(item->data));
	for (unsigned int i = 0; i < held->len; i++)
		rebuild(held->pdata[i]);
	changed = false;
}

const struct feature color_feature = { .compile = choosers_settle };
