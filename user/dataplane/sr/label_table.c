// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/sr/label_table.h"

#include "base/collections.h"
#include "dataplane/fib/feature.h"
#include "dataplane/fib/installer.h"
#include "dataplane/fib/selector.h"
#include "dataplane/maps/keyed.h"
#include "dataplane/sr/onward.h"
#include "dataplane/sr/stack.h"
#include "kernel/mirror.h"
#include "model/mpls.h"

/* Each is popped, and then what is under it is looked up. The programs know how they differ. */
static const uint32_t special_labels[] = { LABEL_IP4_EXPLICIT_NULL, LABEL_ROUTER_ALERT,
					   LABEL_IP6_EXPLICIT_NULL, LABEL_ELI };

struct label_resolver {
	struct selector selector;
	uint32_t label;
};

DEFINE_HASH_KEY(label, struct context_label)

static GHashTable *claims;
static struct label_claim special_claims[G_N_ELEMENTS(special_labels)];

static char *resolver_obstacle(const struct way *way)
{
	uint32_t label = ((const struct label_resolver *)way)->label;

	if (!way->branch_count)
		return g_strdup_printf("label %u has no entry here: give a next hop", label);
	if (ref_kind(way->branches->to->ref) == REF_DROP)
		return g_strdup_printf("the entry for label %u is inactive", label);
	return NULL;
}

static const struct way_type resolver_type = {
	.branch_changed = selector_branch_changed,
	.obstacle = resolver_obstacle,
	.destroy = selector_destroy,
};

static void resolve(struct way *resolver, uint32_t label)
{
	const struct label_claim *claim =
		g_hash_table_lookup(claims, &(struct context_label){ 0, label });

	way_set_branches(
		resolver,
		&(struct branch){ .to = claim ? way_hold(claim->plain) : NULL, .weight = 1 },
		claim != NULL);
	onward_resolver_changed(resolver);
}

const struct way *label_table_find(uint32_t label)
{
	const struct label_claim *claim =
		g_hash_table_lookup(claims, &(struct context_label){ 0, label });

	return claim ? claim->way : NULL;
}

struct way *label_resolver_get(uint32_t label)
{
	struct label_resolver *resolver = (void *)way_find(&resolver_type, &label, sizeof(label));

	if (!resolver) {
		resolver = way_new(&resolver_type, &label, sizeof(label), sizeof(*resolver));
		resolver->label = label;
		selector_init(&resolver->selector);
		resolve(&resolver->selector.way, label);
	}
	return &resolver->selector.way;
}

/* A label that only the kernel has is the kernel's to switch. */
static ref_t unclaimed(uint32_t label)
{
	struct route_key key = route_key_of_label(label);

	return mirror_route(&key) ? make_ref(REF_KERNEL, REASON_UNSUPPORTED_ROUTE) : 0;
}

void label_kernel_changed(uint32_t label)
{
	if (!g_hash_table_contains(claims, &(struct context_label){ 0, label }))
		keyed_set(KEYED_LABELS, &label, unclaimed(label));
}

static void publish(const struct context_label *key, ref_t ref)
{
	struct way *resolver;

	if (key->context) {
		keyed_set(KEYED_CONTEXT_LABELS, key, ref);
		return;
	}
	keyed_set(KEYED_LABELS, &key->label, ref ?: unclaimed(key->label));
	resolver = way_find(&resolver_type, &key->label, sizeof(key->label));
	if (resolver)
		resolve(resolver, key->label);
	way_release(resolver);
}

void label_withdraw(struct label_claim *claim)
{
	if (claim->way && g_hash_table_lookup(claims, &claim->key) == claim) {
		g_hash_table_remove(claims, &claim->key);
		publish(&claim->key, 0);
	}
	claim->way = NULL;
}

void label_claim(struct label_claim *claim, struct context_label key, struct way *way,
		 struct way *plain)
{
	if (!label_equal(&key, &claim->key))
		label_withdraw(claim);
	*claim = (struct label_claim){ key, way, plain };
	g_hash_table_replace(claims, &claim->key, claim);
	publish(&key, way->ref);
}

uint32_t label_context(const char *name)
{
	return g_quark_from_string(name);
}

static void label_table_start(void)
{
	claims = g_hash_table_new(label_hash, label_equal);
	for (size_t i = 0; i < G_N_ELEMENTS(special_labels); i++) {
		struct way *pop =
			stack_way(&(struct stack_plan){ .replaces_top = true }, NULL, NULL);

		label_claim(&special_claims[i], (struct context_label){ 0, special_labels[i] }, pop,
			    pop);
	}
}

static void label_table_stop(void)
{
	for (size_t i = 0; i < G_N_ELEMENTS(special_labels); i++) {
		struct way *pop = special_claims[i].way;

		label_withdraw(&special_claims[i]);
		way_release(pop);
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
