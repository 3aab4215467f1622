// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/sr/policy_group.h"

#include "base/collections.h"
#include "dataplane/fib/nh_group.h"
#include "dataplane/sr/onward.h"
#include "dataplane/sr/target.h"
#include "model/compress.h"
#include "model/mpls.h"

enum {
	USUAL_LOCATOR_BITS = 48
};

struct policy_group {
	struct nh_group nh_group;
	struct policy_state *policy; /* NULL once that has gone */
	struct service service;
	GList in_policy;
};

/*
 * A gate stands between a policy's group and a list's node, and has no map entry of its own. It is
 * closed while the list is stranded or its monitor is down, and the group then avoids the list.
 */
struct gate {
	struct fwd_node node;
	struct list_state *list; /* NULL once that has gone */
	GList in_list;
};

bool locator_of(const struct addr *sid, struct prefix *locator)
{
	struct structure structure;
	bool known = structure_of(installed_model(), sid, &structure);

	installer_follow(TOPIC_STRUCTURES);
	*locator = prefix_of(sid, known ? structure.block_bits + structure.node_bits :
					  USUAL_LOCATOR_BITS);
	return known;
}

static void gate_destroy(struct fwd_node *node)
{
	struct gate *gate = (struct gate *)node;

	if (gate->list)
		g_queue_unlink(&gate->list->gates, &gate->in_list);
}

static struct fwd_node *gate_new(struct list_state *list, struct fwd_node *next)
{
	static const struct fwd_type type = { .destroy = gate_destroy };
	static uint64_t serial;
	struct gate *gate;

	serial++;
	gate = fwd_new(&type, &serial, sizeof(serial), sizeof(*gate));
	gate->node.ref = next->ref;
	gate->node.closed = list->down || list->stranded;
	gate->list = list;
	gate->in_list.data = gate;
	g_queue_push_tail_link(&list->gates, &gate->in_list);
	fwd_set_children(&gate->node, &(struct fwd_child){ .to = next, .weight = 1 }, 1);
	return &gate->node;
}

void gates_orphan(struct list_state *list)
{
	for (GList *item; (item = g_queue_pop_head_link(&list->gates));)
		((struct gate *)item->data)->list = NULL;
}

static void set_gates(const struct list_state *list)
{
	for (GList *item = list->gates.head; item; item = item->next)
		fwd_set_closed(item->data, list->down || list->stranded);
}

static void set_stranded(void *context, bool stranded)
{
	struct list_state *list = context;

	if (list->stranded == stranded)
		return;
	list->stranded = stranded;
	set_gates(list);
}

static void watch_onward(struct list_state *list)
{
	struct target target = path_target(list->path->path, &list->list);
	struct fwd_node *old = list->onward;

	list->onward = onward_new(&target, set_stranded, list);
	fwd_release(old);
}

void list_set_down(struct list_state *list, const char *why)
{
	g_free(list->down);
	list->down = g_strdup(why);
	set_gates(list);
}

/*
 * Whether the list's last segment can be left out, because the service SID's own locator leads to
 * the same node. Without a known structure, nothing says where a locator ends, and so whether the
 * two are one node's. If `last` has any bit set after the locator, it may do more than lead there,
 * and it stays unless it is the policy's endpoint.
 */
static bool is_redundant(const struct addr *last, const struct addr *endpoint,
			 const struct prefix *service)
{
	struct prefix locator;
	bool known = locator_of(last, &locator);

	return known && prefix_covers(&locator, service) &&
	       (addr_equal(last, endpoint) || addr_equal(last, &locator.addr));
}

/* Encapsulates in the segments, followed by the service SID or by a placeholder for it. */
static struct fwd_node *segments_then_service(struct target target, const struct addr *endpoint,
					      const struct prefix *service, struct target_use use,
					      char **obstacle)
{
	g_autoptr(GArray) segments = g_array_copy(target.segments);
	struct prefix last =
		prefix_of(&g_array_index(segments, struct addr, segments->len - 1), 128);

	if (!is_redundant(&last.addr, endpoint, service))
		g_array_append_val(segments, last.addr);
	target.segments = segments;
	use.last = prefix_is_host(service) ? service : &last;
	use.services = prefix_is_host(service) ? NULL : service;
	return target_node_for(&target, &use, obstacle);
}

/* An SRv6 service over a path of labels has an outer header of its own, under them. */
static struct fwd_node *labels_then_service(struct target target, const struct prefix *service,
					    struct target_use use, char **obstacle)
{
	struct fwd_node *labels = target_node_for(&target, &use, obstacle);

	return labels ? target_service_node(service, labels, obstacle) : NULL;
}

static struct fwd_node *constituent_node(const struct list_state *list,
					 const struct service *service, char **obstacle)
{
	const struct addr *endpoint = &list->path->policy->policy->endpoint;
	struct policy_state *part = policy_find(list->list.color, endpoint);

	installer_follow(TOPIC_POLICIES);
	if (!part)
		return fwd_obstructed(obstacle, "there is no policy of color %u to %s",
				      list->list.color, addr_text(endpoint).s);
	return fwd_counted(list->counter,
			   policy_group_get(part, &(struct service){ .sid = service->sid,
								     .routed = service->routed }));
}

/*
 * RFC 9256 §4.1: by default an explicit null is pushed only for IPv6 on its way to an IPv4
 * endpoint. A list that ends in one needs no other.
 */
static uint8_t explicit_nulls(const struct list_state *list)
{
	static const uint8_t nulls[ENLP_COUNT] = {
		[ENLP_IPV4] = STACK_NULL_IP4,
		[ENLP_IPV6] = STACK_NULL_IP6,
		[ENLP_BOTH] = STACK_NULL_IP4 | STACK_NULL_IP6,
	};
	const GArray *labels = list->list.labels;
	enum enlp enlp = list->path->path->enlp;
	label_t last = labels->len ? g_array_index(labels, label_t, labels->len - 1) : 0;

	if (!labels->len || last == (LABEL_GIVEN | LABEL_IP4_EXPLICIT_NULL) ||
	    last == (LABEL_GIVEN | LABEL_IP6_EXPLICIT_NULL))
		return 0;
	if (enlp == ENLP_AUTO && list->path->policy->policy->endpoint.family == AF_INET)
		enlp = ENLP_IPV6;
	return nulls[enlp];
}

/* Returns the node of a list that is valid, but sends a route's packets to its fallback. */
static struct fwd_node *best_effort(void)
{
	static const struct fwd_type type;
	ref_t ref = make_ref(REF_DROP, REASON_NO_POLICY);
	struct fwd_node *node = fwd_find(&type, &ref, sizeof(ref));

	if (!node) {
		node = fwd_new(&type, &ref, sizeof(ref), sizeof(*node));
		node->ref = ref;
		node->usable = true;
	}
	return node;
}

static struct fwd_node *list_node(const struct list_state *list, const struct service *service,
				  char **obstacle)
{
	struct target target = path_target(list->path->path, &list->list);
	struct target_use use = { .counter = list->counter, .nulls = explicit_nulls(list) };

	if (list->list.color)
		return constituent_node(list, service, obstacle);
	/* RFC 9256 §5.1: implicit null alone is a path of last resort. */
	if (service->routed && list->list.labels->len && !labels_top(list->list.labels))
		return best_effort();
	if (!service->sid.addr.family)
		return target_node_for(&target, &use, obstacle);
	if (list->list.labels->len)
		return labels_then_service(target, &service->sid, use, obstacle);
	return segments_then_service(target, &list->path->policy->policy->endpoint, &service->sid,
				     use, obstacle);
}

/* The nodes of the plain group are also those that `show` and the monitors use. */
static void add_child(GArray *children, const struct policy_group *group, struct list_state *list,
		      unsigned int tier)
{
	g_autofree char *obstacle = NULL;
	struct fwd_node *node = list_node(list, &group->service, &obstacle);
	struct fwd_child child = { .weight = list->list.weight, .tier = tier };

	if (bytes_are_zero(&group->service, sizeof(group->service))) {
		fwd_release(list->node);
		list->node = node ? fwd_hold(node) : NULL;
		g_free(list->obstacle);
		list->obstacle = g_steal_pointer(&obstacle);
		watch_onward(list);
	}
	if (node) {
		child.to = gate_new(list, node);
		g_array_append_val(children, child);
	}
}

static bool drops_upon_invalid(const struct policy_state *policy)
{
	for (unsigned int i = 0; i < policy->paths->len; i++)
		if (((const struct path_state *)policy->paths->pdata[i])->path->drop_upon_invalid)
			return true;
	return policy->policy->drop_upon_invalid;
}

static void rebuild(struct policy_group *group)
{
	g_autoptr(GArray) children = g_array_new(false, false, sizeof(struct fwd_child));
	const struct policy_state *policy = group->policy;
	bool drops = policy && group->service.drops && drops_upon_invalid(policy);

	for (unsigned int tier = 0; policy && tier < policy->paths->len; tier++) {
		const struct path_state *path = policy->paths->pdata[tier];

		for (unsigned int i = 0; i < path->lists->len; i++)
			add_child(children, group, path->lists->pdata[i], tier);
	}
	group->nh_group.otherwise =
		make_ref(REF_DROP, drops ? REASON_POLICY_INVALID : REASON_NO_POLICY);
	/* §8.8.3: steering by colour stays with an invalid policy that drops. */
	group->nh_group.node.sticky = drops;
	fwd_set_children(&group->nh_group.node, (struct fwd_child *)children->data, children->len);
}

static char *obstacle(const struct fwd_node *node)
{
	const struct policy_state *policy = ((const struct policy_group *)node)->policy;

	for (unsigned int i = 0; i < node->child_count; i++)
		if (node->children[i].to->usable)
			return NULL;
	if (!policy)
		return g_strdup("its policy has gone");
	if (policy_active_path(policy))
		return g_strdup_printf("with the service, the lists of policy %s are too long",
				       policy->policy->name);
	return g_strdup_printf("policy %s has no valid path", policy->policy->name);
}

static void destroy(struct fwd_node *node)
{
	struct policy_group *group = (struct policy_group *)node;

	if (group->policy)
		g_queue_unlink(&group->policy->groups, &group->in_policy);
	nh_group_destroy(node);
}

struct fwd_node *policy_group_get(struct policy_state *policy, const struct service *service)
{
	static const struct fwd_type type = {
		.child_changed = nh_group_child_changed,
		.obstacle = obstacle,
		.destroy = destroy,
	};
	/* The counter identifies the policy, as it is not reused while any of its nodes lives. */
	struct {
		uint32_t counter;
		struct service service;
	} __attribute__((packed)) key = { policy->match.counter, *service };
	struct policy_group *group = (struct policy_group *)fwd_find(&type, &key, sizeof(key));

	if (!group) {
		group = fwd_new(&type, &key, sizeof(key), sizeof(*group));
		group->policy = policy;
		group->service = *service;
		group->in_policy.data = group;
		g_queue_push_tail_link(&policy->groups, &group->in_policy);
		nh_group_init(&group->nh_group);
		rebuild(group);
	}
	return &group->nh_group.node;
}

void policy_groups_rebuild(struct policy_state *policy)
{
	g_autoptr(GPtrArray) held = g_ptr_array_new_with_free_func((GDestroyNotify)fwd_release);

	for (GList *item = policy->groups.head; item; item = item->next)
		g_ptr_array_add(held, fwd_hold(item->data));
	for (unsigned int i = 0; i < held->len; i++) {
		const struct fwd_node *node = held->pdata[i];
		bool was_sticky = node->sticky;

		rebuild(held->pdata[i]);
		if (node->sticky != was_sticky)
			color_steering_changed();
	}
}

void policy_groups_orphan(struct policy_state *policy)
{
	for (GList *item; (item = g_queue_pop_head_link(&policy->groups));) {
		struct policy_group *group = item->data;

		group->policy = NULL;
		fwd_hold(&group->nh_group.node);
		rebuild(group);
		fwd_release(&group->nh_group.node);
	}
}
