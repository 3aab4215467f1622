// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/fwd_node.h"

#include "dataplane/maps/drop_reason.h"

/* A binding SID can lead back to itself, so walks are bounded. */
enum {
	MAX_DEPTH = 24
};

/* Every node, by its identity: the address of its type, followed by its key. */
static GHashTable *nodes;

static GBytes *identity_of(const struct fwd_type *type, const void *key, size_t key_size)
{
	uintptr_t tag = (uintptr_t)type;
	uint8_t *bytes = g_malloc(sizeof(tag) + key_size);

	memcpy(bytes, &tag, sizeof(tag));
	memcpy(bytes + sizeof(tag), key, key_size);
	return g_bytes_new_take(bytes, sizeof(tag) + key_size);
}

struct fwd_node *fwd_find(const struct fwd_type *type, const void *key, size_t key_size)
{
	g_autoptr(GBytes) identity = identity_of(type, key, key_size);
	struct fwd_node *node = nodes ? g_hash_table_lookup(nodes, identity) : NULL;

	return node ? fwd_hold(node) : NULL;
}

void *fwd_new(const struct fwd_type *type, const void *key, size_t key_size, size_t size)
{
	struct fwd_node *node = g_malloc0(size);

	node->type = type;
	node->identity = identity_of(type, key, key_size);
	node->holds = 1;
	if (!nodes)
		nodes = g_hash_table_new(g_bytes_hash, g_bytes_equal);
	g_hash_table_insert(nodes, node->identity, node);
	return node;
}

struct fwd_node *fwd_hold(struct fwd_node *node)
{
	node->holds++;
	return node;
}

static void free_children(struct fwd_child *children, unsigned int count)
{
	for (unsigned int i = 0; i < count; i++)
		g_queue_unlink(&children[i].to->parents, &children[i].in_parents);
	for (unsigned int i = 0; i < count; i++)
		fwd_release(children[i].to);
	g_free(children);
}

void fwd_release(struct fwd_node *node)
{
	if (!node || --node->holds)
		return;
	if (node->type->destroy)
		node->type->destroy(node);
	g_hash_table_remove(nodes, node->identity);
	g_bytes_unref(node->identity);
	free_children(node->children, node->child_count);
	fwd_release(node->kept);
	g_free(node);
}

/*
 * A node is usable if any child is. Its type acts first, so that a group's entry is written before
 * its parents hear of the change.
 */
static void follow_children(struct fwd_node *node)
{
	bool usable = false;

	if (node->type->child_changed)
		node->type->child_changed(node);
	for (unsigned int i = 0; i < node->child_count; i++)
		usable |= node->children[i].to->usable;
	fwd_set_usable(node, node->always_usable || (usable && !node->closed));
}

void fwd_set_closed(struct fwd_node *node, bool closed)
{
	node->closed = closed;
	follow_children(node);
}

void fwd_keep(struct fwd_node *node, struct fwd_node *kept)
{
	fwd_release(node->kept);
	node->kept = kept;
}

void fwd_set_usable(struct fwd_node *node, bool usable)
{
	if (node->usable == usable)
		return;
	node->usable = usable;
	for (GList *parent = node->parents.head; parent; parent = parent->next)
		follow_children(parent->data);
}

void fwd_set_children(struct fwd_node *node, const struct fwd_child *children, unsigned int count)
{
	struct fwd_child *old = node->children;
	unsigned int old_count = node->child_count;

	node->children = g_memdup2(children, count * sizeof(*children));
	node->child_count = count;
	for (unsigned int i = 0; i < count; i++) {
		node->children[i].in_parents = (GList){ .data = node };
		g_queue_push_tail_link(&children[i].to->parents, &node->children[i].in_parents);
	}
	follow_children(node);
	free_children(old, old_count);
}

/* One child that gets through is enough. If none does, the first child's reason is given. */
static char *obstacle_within(const struct fwd_node *node, int depth)
{
	char *first = node->type->obstacle ? node->type->obstacle(node) : NULL;

	if (first)
		return first;
	if (depth == 0)
		return g_strdup("its segments lead back to it");
	for (unsigned int i = 0; i < node->child_count; i++) {
		g_autofree char *obstacle = obstacle_within(node->children[i].to, depth - 1);

		if (!obstacle) {
			g_free(first);
			return NULL;
		}
		first = first ?: g_steal_pointer(&obstacle);
	}
	return first;
}

char *fwd_obstacle(const struct fwd_node *node)
{
	return obstacle_within(node, MAX_DEPTH);
}

static bool is_dead_end(ref_t ref)
{
	return ref_kind(ref) == REF_DROP || ref_kind(ref) == REF_KERNEL;
}

static void lead_to(struct fwd_node *node, struct fwd_node *next)
{
	if (next)
		fwd_set_children(node, &(struct fwd_child){ .to = next, .weight = 1 }, 1);
	else
		node->usable = !is_dead_end(node->ref);
}

static char *plain_obstacle(const struct fwd_node *node)
{
	return is_dead_end(node->ref) ? g_strdup(drop_reasons[ref_index(node->ref)].meaning) : NULL;
}

struct fwd_node *fwd_plain(ref_t ref, struct fwd_node *next)
{
	static const struct fwd_type type = { .obstacle = plain_obstacle };
	struct fwd_node *node = fwd_find(&type, &ref, sizeof(ref));

	if (node) {
		fwd_release(next);
		return node;
	}
	node = fwd_new(&type, &ref, sizeof(ref), sizeof(*node));
	node->ref = ref;
	lead_to(node, next);
	return node;
}

struct fwd_node *fwd_drop(enum reason reason)
{
	return fwd_plain(make_ref(REF_DROP, reason), NULL);
}

static const enum pool_id entry_pools[] = {
	[REF_SID] = POOL_SIDS,
	[REF_ROUTE] = POOL_ROUTES,
	[REF_LABEL] = POOL_STACKS,
	[REF_PUSH] = POOL_STACKS,
};

static void retire_entry(struct fwd_node *node)
{
	enum pool_id pool = entry_pools[ref_kind(node->ref)];
	size_t size = g_bytes_get_size(node->identity) - sizeof(uintptr_t);

	pool_retire_run(pool, ref_index(node->ref), pool_run_for(pool, size));
}

struct fwd_node *fwd_entry(enum ref_kind kind, const void *entry, size_t size,
			   struct fwd_node *next)
{
	static struct fwd_type types[G_N_ELEMENTS(entry_pools)];
	struct fwd_node *node = fwd_find(&types[kind], entry, size);
	uint32_t index;

	if (node) {
		fwd_release(next);
		return node;
	}
	index = pool_take_run(entry_pools[kind], pool_run_for(entry_pools[kind], size));
	memcpy(pool_at(entry_pools[kind], index), entry, size);

	types[kind].destroy = retire_entry;
	node = fwd_new(&types[kind], entry, size, sizeof(*node));
	node->ref = make_ref(kind, index);
	lead_to(node, next);
	return node;
}

struct fwd_node *fwd_lookup(void)
{
	return fwd_entry(REF_ROUTE, &(struct route_entry){}, sizeof(struct route_entry), NULL);
}

struct fwd_node *fwd_counted(uint32_t counter, struct fwd_node *next)
{
	struct route_entry entry = { .next = next->ref, .counter = counter };

	return fwd_entry(REF_ROUTE, &entry, sizeof(entry), next);
}

struct fwd_node *fwd_obstructed(char **obstacle, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	*obstacle = *obstacle ?: g_strdup_vprintf(format, args);
	va_end(args);
	return NULL;
}
