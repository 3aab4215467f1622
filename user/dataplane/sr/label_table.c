// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/sr/label_table.h"

#include "base/collections.h"
#include "dataplane/fib/feature.h"
#include "dataplane/fib/installer.h"
#include "dataplane/fib/nh_group.h"
#include "dataplane/maps/write_queue.h"
#include "dataplane/sr/onward.h"
#include "dataplane/sr/stack.h"
#include "kernel/mirror.h"
#include "model/mpls.h"

/* Each is popped, and then what is under it is looked up. The programs know how they differ. */
static const uint32_t special_labels[] = { LABEL_IP4_EXPLICIT_NULL, LABEL_ROUTER_ALERT,
					   LABEL_IP6_EXPLICIT_NULL, LABEL_ELI };

struct label_resolver {
	struct nh_group nh_group;
	uint32_t label;
};

DEFINE_HASH_KEY(label, struct context_label)

static GHashTable *claims;
static struct label_claim special_claims[G_N_ELEMENTS(special_labels)];

static char *resolver_obstacle(const struct fwd_node *node)
{
	uint32_t label = ((const struct label_resolver *)node)->label;

	if (!node->child_count)
		return g_strdup_printf("label %u has no entry here: give a next hop", label);
	if (ref_kind(node->children->to->ref) == REF_DROP)
		return g_strdup_printf("the entry for label %u is inactive", label);
	return NULL;
}

static const struct fwd_type resolver_type = {
	.child_changed = nh_group_child_changed,
	.obstacle = resolver_obstacle,
	.destroy = nh_group_destroy,
};

static void resolve(struct fwd_node *resolver, uint32_t label)
{
	const struct label_claim *claim =
		g_hash_table_lookup(claims, &(struct context_label){ 0, label });

	fwd_set_children(
		resolver,
		&(struct fwd_child){ .to = claim ? fwd_hold(claim->plain) : NULL, .weight = 1 },
		claim != NULL);
	onward_resolver_changed(resolver);
}

const struct fwd_node *label_table_find(uint32_t label)
{
	const struct label_claim *claim =
		g_hash_table_lookup(claims, &(struct context_label){ 0, label });

	return claim ? claim->node : NULL;
}

struct fwd_node *label_resolver_get(uint32_t label)
{
	struct label_resolver *resolver = (void *)fwd_find(&resolver_type, &label, sizeof(label));

	if (!resolver) {
		resolver = fwd_new(&resolver_type, &label, sizeof(label), sizeof(*resolver));
		resolver->label = label;
		nh_group_init(&resolver->nh_group);
		resolve(&resolver->nh_group.node, label);
	}
	return &resolver->nh_group.node;
}

/* A label that only the kernel has is left to the kernel to switch. */
static ref_t unclaimed(uint32_t label)
{
	struct route_key key = route_key_of_label(label);

	return mirror_route(&key) ? make_ref(REF_KERNEL, REASON_UNSUPPORTED_ROUTE) : 0;
}

void label_kernel_changed(uint32_t label)
{
	if (!g_hash_table_contains(claims, &(struct context_label){ 0, label }))
		write_queue_set(MAP_LABELS, &label, unclaimed(label));
}

static void publish(const struct context_label *key, ref_t ref)
{
	struct fwd_node *resolver;

	if (key->context) {
		write_queue_set(MAP_CONTEXT_LABELS, key, ref);
		return;
	}
	write_queue_set(MAP_LABELS, &key->label, ref ?: unclaimed(key->label));
	resolver = fwd_find(&resolver_type, &key->label, sizeof(key->label));
	if (resolver)
		resolve(resolver, key->label);
	fwd_release(resolver);
}

void label_withdraw(struct label_claim *claim)
{
	if (claim->node && g_hash_table_lookup(claims, &claim->key) == claim) {
		g_hash_table_remove(claims, &claim->key);
		publish(&claim->key, 0);
	}
	claim->node = NULL;
}

void label_claim(struct label_claim *claim, struct context_label key, struct fwd_node *node,
		 struct fwd_node *plain)
{
	if (!label_equal(&key, &claim->key))
		label_withdraw(claim);
	*claim = (struct label_claim){ key, node, plain };
	g_hash_table_replace(claims, &claim->key, claim);
	publish(&key, node->ref);
}

uint32_t label_context(const char *name)
{
	return g_quark_from_string(name);
}

static void label_table_start(void)
{
	claims = g_hash_table_new(label_hash, label_equal);
	for (size_t i = 0; i < G_N_ELEMENTS(special_labels); i++) {
		struct fwd_node *pop =
			stack_node(&(struct stack_plan){ .replaces_top = true }, NULL, NULL);

		label_claim(&special_claims[i], (struct context_label){ 0, special_labels[i] }, pop,
			    pop);
	}
}

static void label_table_stop(void)
{
	for (size_t i = 0; i < G_N_ELEMENTS(special_labels); i++) {
		struct fwd_node *pop = special_claims[i].node;

		label_withdraw(&special_claims[i]);
		fwd_release(pop);
	}
	g_clear_pointer(&claims, g_hash_table_unref);
}

static uint32_t modes(void)
{
	return model_mpls(installed_model())->ttl == TTL_PIPE ? NODE_PIPE : 0;
}

const struct feature mpls_feature = {
	.start = label_table_start,
	.stop = label_table_stop,
	.modes = modes,
};
