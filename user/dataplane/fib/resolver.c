// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/resolver.h"

#include "dataplane/fib/adjacency.h"
#include "dataplane/fib/fib.h"
#include "dataplane/fib/ip_flow.h"
#include "dataplane/fib/nh_group.h"

enum aim {
	AIM_UNSTEERED,
	AIM_ANY,
	AIM_LSP, /* only steering under labels will do */
	AIM_AS_KERNEL,
};

struct query {
	struct route_key key;
	enum aim aim;
	/*
	 * For AIM_AS_KERNEL: the table and the source of the flow. The key then has table 0,
	 * because ip rules may bring a change in any table to bear on it.
	 */
	uint32_t context;
	struct addr source;
	uint8_t zero[3];
};

struct resolver {
	struct nh_group nh_group;
	struct query query;
	bool stale;
	GList in_stale;
};

/* In order of table and address, so that those within a prefix lie together. */
static GTree *resolvers;
static GQueue stale;
static void (*observer)(const struct fwd_node *resolver);

static int query_compare(const void *first, const void *second)
{
	const struct query *a = first, *b = second;

	if (a->key.table != b->key.table)
		return a->key.table < b->key.table ? -1 : 1;
	return prefix_compare(&a->key.prefix, &b->key.prefix) ?:
		       memcmp(&a->aim, &b->aim, sizeof(*a) - offsetof(struct query, aim));
}

static bool is_lsp(const struct object *object)
{
	return object &&
	       (object->kind == KIND_PREFIX_SID ||
		(object->kind == KIND_ROUTE && ((const struct route *)object)->target.labels->len));
}

static struct fib_result look_up(const struct query *query)
{
	if (query->aim != AIM_AS_KERNEL)
		return fib_covering(&query->key, query->aim != AIM_UNSTEERED);
	return ip_flow_lookup(&(struct ip_flow){ .table = query->context,
						 .source = query->source,
						 .destination = query->key.prefix.addr,
						 .is_outer = true });
}

/* An address on a connected subnet resolves to the adjacency of that very neighbour. */
static struct fwd_node *answer(const struct query *query)
{
	struct fib_result result = look_up(query);
	const struct neighbor_key *link = result.node ? adjacency_key(result.node) : NULL;
	struct fwd_node *node = NULL;

	if (query->aim == AIM_LSP && is_lsp(result.object))
		return result.node;
	if (query->aim != AIM_LSP && link && !link->addr.family &&
	    prefix_is_host(&query->key.prefix))
		node = adjacency_get(
			&(struct neighbor_key){ link->ifindex, query->key.prefix.addr, {} });
	else if (query->aim != AIM_LSP)
		return result.node;
	fwd_release(result.node);
	return node;
}

static void resolve(struct resolver *resolver)
{
	struct fwd_node *node = &resolver->nh_group.node, *found = answer(&resolver->query);

	/* If the old child led back to this resolver, releasing it could free the resolver. */
	fwd_hold(node);
	fwd_set_children(node, &(struct fwd_child){ .to = found, .weight = 1 }, found != NULL);
	if (observer)
		observer(node);
	fwd_release(node);
}

static char *obstacle(const struct fwd_node *node)
{
	const struct addr *addr = &((const struct resolver *)node)->query.key.prefix.addr;
	g_autofree char *why = NULL;

	if (!node->child_count)
		return g_strdup_printf("no route to %s", addr_text(addr).s);
	if (ref_kind(node->children->to->ref) != REF_DROP &&
	    ref_kind(node->children->to->ref) != REF_KERNEL)
		return NULL;
	why = fwd_obstacle(node->children->to);
	return g_strdup_printf("no way to %s: %s", addr_text(addr).s, why);
}

static void destroy(struct fwd_node *node)
{
	struct resolver *resolver = (struct resolver *)node;

	if (resolver->stale)
		g_queue_unlink(&stale, &resolver->in_stale);
	g_tree_remove(resolvers, &resolver->query);
	nh_group_destroy(node);
}

static struct fwd_node *get(struct query query)
{
	static const struct fwd_type type = {
		.child_changed = nh_group_child_changed,
		.obstacle = obstacle,
		.destroy = destroy,
	};
	struct resolver *resolver = (struct resolver *)fwd_find(&type, &query, sizeof(query));

	if (!resolver) {
		resolver = fwd_new(&type, &query, sizeof(query), sizeof(*resolver));
		resolver->query = query;
		resolver->in_stale.data = resolver;
		if (!resolvers)
			resolvers = g_tree_new(query_compare);
		g_tree_insert(resolvers, &resolver->query, resolver);
		nh_group_init(&resolver->nh_group);
		resolve(resolver);
	}
	return &resolver->nh_group.node;
}

static struct route_key host_in(uint32_t table, const struct addr *addr)
{
	return (struct route_key){ .table = table, .prefix = prefix_of(addr, addr_size(addr) * 8) };
}

struct fwd_node *resolver_get(const struct addr *addr)
{
	return get((struct query){ .key = host_in(TABLE_MAIN, addr) });
}

struct fwd_node *resolver_get_as_kernel(uint32_t table, const struct addr *source,
					const struct addr *addr)
{
	return get((struct query){ host_in(0, addr), AIM_AS_KERNEL, table, *source, {} });
}

struct fwd_node *resolver_get_covering(const struct route_key *key)
{
	return get((struct query){ .key = *key });
}

struct fwd_node *resolver_get_shorter(const struct route_key *key, bool steering)
{
	return get((struct query){ .key.table = key->table,
				   .key.prefix = prefix_of(&key->prefix.addr, key->prefix.len - 1),
				   .aim = steering ? AIM_ANY : AIM_UNSTEERED });
}

struct fwd_node *resolver_get_lsp(const struct addr *endpoint)
{
	return get((struct query){ .key = host_in(TABLE_MAIN, endpoint), .aim = AIM_LSP });
}

static bool is_within(const struct query *query, const struct route_key *key)
{
	return query->key.table == key->table &&
	       prefix_contains(&key->prefix, &query->key.prefix.addr);
}

static void mark_within(const struct route_key *key)
{
	GTreeNode *node =
		resolvers ? g_tree_lower_bound(resolvers, &(struct query){ .key = *key }) : NULL;

	for (; node && is_within(g_tree_node_key(node), key); node = g_tree_node_next(node)) {
		struct resolver *resolver = g_tree_node_value(node);

		if (!resolver->stale)
			g_queue_push_tail_link(&stale, &resolver->in_stale);
		resolver->stale = true;
	}
}

void resolvers_observe(void (*changed)(const struct fwd_node *resolver))
{
	observer = changed;
}

void resolvers_route_changed(const struct route_key *key)
{
	mark_within(key);
	mark_within(&(struct route_key){ .prefix = key->prefix });
}

void resolvers_rules_changed(void)
{
	mark_within(&(struct route_key){ .prefix.addr.family = AF_INET6 });
}

void resolvers_settle(void)
{
	for (GList *item; (item = g_queue_pop_head_link(&stale));) {
		struct resolver *resolver = item->data;

		resolver->stale = false;
		resolve(resolver);
	}
}
