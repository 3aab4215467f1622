// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/fib/downstream.h"

#include "dataplane/fib/adjacency.h"

enum {
	MAX_DEPTH = 24,
	MAX_DOWNSTREAMS = 16, /* so that a reply that lists them fits one packet */
};

static const struct stack_entry *stack_of(const struct fwd_node *node)
{
	bool has_one = ref_kind(node->ref) == REF_LABEL || ref_kind(node->ref) == REF_PUSH;

	return has_one ? pool_at(POOL_STACKS, ref_index(node->ref)) : NULL;
}

bool fwd_only_pops(const struct fwd_node *node)
{
	const struct stack_entry *stack = stack_of(node);

	return stack && ref_kind(node->ref) == REF_LABEL && !stack->count && !stack->next;
}

/* Applies a stack operation to the path's labels. Returns false if they would be too many. */
static bool apply(struct downstream *path, const struct stack_entry *stack, bool replaces_top)
{
	struct downstream under = *path;
	unsigned int gone = 0;

	while (gone < under.count && under.labels[gone] == LABEL_IMPLICIT_NULL)
		gone++;
	gone += replaces_top && gone < under.count;
	if (MAX(stack->count, 1) + under.count - gone > MAX_STACK_DEPTH)
		return false;

	path->count = 0;
	if (!stack->count)
		path->labels[path->count++] = LABEL_IMPLICIT_NULL;
	for (unsigned int i = 0; i < stack->count; i++)
		path->labels[path->count++] = stack->labels[i] >> LABEL_SHIFT;
	for (unsigned int i = gone; i < under.count; i++)
		path->labels[path->count++] = under.labels[i];
	return true;
}

struct search {
	GArray *found;
	bool takes_tunnels; /* a UDP tunnel counts as a downstream with no neighbour */
};

static void follow(const struct fwd_node *node, struct downstream path, int depth,
		   const struct search *search)
{
	const struct stack_entry *stack = stack_of(node);
	GArray *found = search->found;
	uint32_t tier = UINT32_MAX;

	if (!node->usable || !depth || found->len == MAX_DOWNSTREAMS ||
	    ref_kind(node->ref) == REF_ENCAP ||
	    (stack && !apply(&path, stack, ref_kind(node->ref) == REF_LABEL)))
		return;
	if (ref_kind(node->ref) == REF_UDP) {
		if (search->takes_tunnels)
			g_array_append_val(found, path);
		return;
	}
	if (adjacency_key(node)) {
		const struct adjacency_entry *entry =
			pool_at(POOL_ADJACENCIES, ref_index(node->ref));

		path.to = *adjacency_key(node);
		path.is_edge = entry->neighbor.flags & ADJACENCY_EDGE;
		g_array_append_val(found, path);
	}
	for (unsigned int i = 0; i < node->child_count && node->children[i].tier <= tier; i++) {
		if (node->children[i].to->usable)
			tier = node->children[i].tier;
		follow(node->children[i].to, path, depth - 1, search);
	}
}

GArray *downstreams_of(const struct fwd_node *node)
{
	GArray *found = g_array_new(false, false, sizeof(struct downstream));

	follow(node, (struct downstream){}, MAX_DEPTH, &(struct search){ .found = found });
	return found;
}

struct downstream downstream_labels(const struct fwd_node *node)
{
	g_autoptr(GArray) found = g_array_new(false, false, sizeof(struct downstream));

	follow(node, (struct downstream){}, MAX_DEPTH, &(struct search){ found, true });
	return found->len ? g_array_index(found, struct downstream, 0) : (struct downstream){};
}

bool downstream_has_segment(const struct downstream *next, unsigned int index)
{
	return next->labels[index] != LABEL_ROUTER_ALERT && next->labels[index] != LABEL_ELI &&
	       (!index || next->labels[index - 1] != LABEL_ELI);
}
