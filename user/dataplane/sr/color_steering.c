// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Steering by colour (RFC 9256 §8.4.1 and §8.8). */
#include "base/collections.h"
#include "dataplane/fib/feature.h"
#include "dataplane/fib/nh_group.h"
#include "dataplane/sr/policy_group.h"
#include "model/target.h"

enum {
	/* The most policies that CO 10 tries for each colour and family. Each costs a group. */
	MAX_ANY_ENDPOINT = 64
};

/* What a route asks for. Routes that ask for the same share one node, so it is the key. */
struct color_request {
	uint32_t colors[MAX_COLORS]; /* the highest first */
	uint32_t color_only;
	struct addr endpoint;
	struct service service;
};

struct color_steering {
	struct nh_group nh_group;
	struct color_request request;
	GList in_all;
};

static GQueue steerings;
static bool changed;

static void consider(GArray *children, struct policy_state *policy, const struct service *service)
{
	struct fwd_child child = { .weight = 1, .tier = children->len };

	if (!policy)
		return;
	child.to = policy_group_get(policy, service);
	g_array_append_val(children, child);
}

/*
 * Adds the policies to any endpoint. §8.8.1 takes only a valid one of these, so their
 * drop-upon-invalid is ignored.
 */
static void consider_any(GArray *children, uint32_t color, int family,
			 const struct color_request *request)
{
	g_autoptr(GPtrArray) policies = policies_of_color(color);
	unsigned int limit = children->len + MAX_ANY_ENDPOINT;
	struct service service = request->service;

	service.drops = false;
	for (unsigned int i = 0; i < policies->len && children->len < limit; i++) {
		struct policy_state *policy = policies->pdata[i];

		if (policy->policy->endpoint.family == family)
			consider(children, policy, &service);
	}
}

/* Each candidate policy has a tier of its own, in the order of preference of §8.8.1. */
static void rebuild(struct color_steering *steering)
{
	g_autoptr(GArray) children = g_array_new(false, false, sizeof(struct fwd_child));
	const struct color_request *request = &steering->request;
	int own = request->endpoint.family, other = own == AF_INET ? AF_INET6 : AF_INET;

	for (const uint32_t *color = request->colors;
	     color < request->colors + MAX_COLORS && *color; color++) {
		consider(children, policy_find(*color, &request->endpoint), &request->service);
		if (request->color_only >= 1) {
			consider(children, policy_find(*color, &(struct addr){ .family = own }),
				 &request->service);
			consider(children, policy_find(*color, &(struct addr){ .family = other }),
				 &request->service);
		}
		if (request->color_only >= 2) {
			consider_any(children, *color, own, request);
			consider_any(children, *color, other, request);
		}
	}
	fwd_set_children(&steering->nh_group.node, (struct fwd_child *)children->data,
			 children->len);
}

static char *obstacle(const struct fwd_node *node)
{
	const struct color_request *request = &((const struct color_steering *)node)->request;

	if (node->child_count)
		return NULL;
	return g_strdup_printf("there is no policy of color %u to %s", request->colors[0],
			       addr_text(&request->endpoint).s);
}

static void destroy(struct fwd_node *node)
{
	g_queue_unlink(&steerings, &((struct color_steering *)node)->in_all);
	colors_changed();
	nh_group_destroy(node);
}

static int descending(const void *a, const void *b)
{
	return (*(const uint32_t *)a < *(const uint32_t *)b) -
	       (*(const uint32_t *)a > *(const uint32_t *)b);
}

struct fwd_node *color_steering_get(const struct target *target, const struct service *service)
{
	static const struct fwd_type type = {
		.child_changed = nh_group_child_changed,
		.obstacle = obstacle,
		.destroy = destroy,
	};
	struct color_steering *steering;
	struct color_request request;

	memset(&request, 0, sizeof(request));
	memcpy(request.colors, target->colors->data, target->colors->len * sizeof(uint32_t));
	qsort(request.colors, MAX_COLORS, sizeof(uint32_t), descending);
	request.color_only = target->color_only;
	request.endpoint = target->endpoint;
	request.service = *service;

	steering = (struct color_steering *)fwd_find(&type, &request, sizeof(request));
	if (!steering) {
		steering = fwd_new(&type, &request, sizeof(request), sizeof(*steering));
		steering->request = request;
		steering->in_all.data = steering;
		g_queue_push_tail_link(&steerings, &steering->in_all);
		colors_changed();
		steering->nh_group.otherwise = make_ref(REF_DROP, REASON_NO_POLICY);
		nh_group_init(&steering->nh_group);
		rebuild(steering);
	}
	return &steering->nh_group.node;
}

void color_steering_changed(void)
{
	changed = true;
}

static void color_steering_settle(void)
{
	g_autoptr(GPtrArray) held = g_ptr_array_new_with_free_func((GDestroyNotify)fwd_release);

	for (GList *item = changed ? steerings.head : NULL; item; item = item->next)
		g_ptr_array_add(held, fwd_hold(item->data));
	for (unsigned int i = 0; i < held->len; i++)
		rebuild(held->pdata[i]);
	changed = false;
}

const struct feature color_feature = { .compile = color_steering_settle };
