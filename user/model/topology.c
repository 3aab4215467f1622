// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/topology.h"

#include "base/collections.h"
#include "base/error.h"
#include "model/kind.h"
#include "model/label.h"
#include "model/mpls.h"
#include "model/security.h"

static const struct topology_node *model_node(const struct model *model, GQuark name)
{
	return (const void *)model_find_named(model, KIND_NODE, g_quark_to_string(name));
}

const struct node_sids *node_sids(const struct topology_node *node, uint32_t algorithm)
{
	array_for_each(struct node_sids, sids, node->algorithms)
		if (sids->algorithm == algorithm)
			return sids;
	return algorithm == ALGORITHM_SPF ? &node->spf : NULL;
}

static void claim_sids(const struct node_sids *sids, GPtrArray *claims)
{
	if (sids->sid.family)
		g_ptr_array_add(claims, g_strconcat("SID ", addr_text(&sids->sid).s, NULL));
	if (sids->label)
		g_ptr_array_add(claims,
				g_strdup_printf("%s %u",
						sids->label & LABEL_INDEX ? "index" : "label",
						sids->label & LABEL_VALUE));
}

/* What no other node or link may have, in words. */
static GPtrArray *claims_of(const struct object *object)
{
	const struct topology_node *node = (const void *)object;
	const struct topology_link *link = (const void *)object;
	GPtrArray *claims = g_ptr_array_new_with_free_func(g_free);

	if (object->kind == KIND_NODE) {
		if (node->self)
			g_ptr_array_add(claims, g_strdup("'self'"));
		claim_sids(&node->spf, claims);
		array_for_each(struct node_sids, sids, node->algorithms)
			claim_sids(sids, claims);
		return claims;
	}
	g_ptr_array_add(claims,
			g_strdup_printf("id %u between %s and %s", link->id,
					g_quark_to_string(MIN(link->ends[0], link->ends[1])),
					g_quark_to_string(MAX(link->ends[0], link->ends[1]))));
	array_for_each(struct addr, sid, link->sids)
		claim_sids(&(struct node_sids){ .sid = *sid }, claims);
	return claims;
}

static void index_claims(struct validation *validation, enum kind kind)
{
	hash_for_each(struct object, object, model_objects(validation->model, kind)) {
		g_autoptr(GPtrArray) claims = claims_of(object);

		for (unsigned int i = 0; i < claims->len; i++) {
			GSList *owners =
				g_hash_table_lookup(validation->topology, claims->pdata[i]);

			if (!owners)
				g_hash_table_insert(validation->topology,
						    g_steal_pointer(&claims->pdata[i]),
						    g_slist_prepend(NULL, object));
			else if (!owners->next)
				owners->next = g_slist_prepend(NULL, object);
		}
	}
}

static bool claims_fit(const struct object *object, struct validation *validation, GError **error)
{
	g_autoptr(GPtrArray) claims = claims_of(object);

	if (!validation->topology) {
		validation->topology = g_hash_table_new_full(g_str_hash, g_str_equal, g_free,
							     (GDestroyNotify)g_slist_free);
		index_claims(validation, KIND_NODE);
		index_claims(validation, KIND_LINK);
	}
	for (unsigned int i = 0; i < claims->len; i++) {
		const GSList *owners = g_hash_table_lookup(validation->topology, claims->pdata[i]);
		const struct object *rival;

		if (!owners || !owners->next)
			continue;
		rival = owners->data == object ? owners->next->data : owners->data;
		return refuse(error, "%s is taken by %s %s", (char *)claims->pdata[i],
			      kinds[rival->kind]->singular, rival->name);
	}
	return true;
}

static bool check_sids(const struct node_sids *sids, GError **error)
{
	if (sids->sid.family && !check_routable_ipv6("sid", &sids->sid, error))
		return false;
	if (sids->locator.addr.family && sids->locator.addr.family != AF_INET6)
		return misuse(error, "locator %s is IPv4; it must be IPv6",
			      prefix_text(&sids->locator).s);
	if (sids->sid.family && sids->locator.addr.family &&
	    !prefix_contains(&sids->locator, &sids->sid))
		return misuse(error, "sid %s is outside locator %s", addr_text(&sids->sid).s,
			      prefix_text(&sids->locator).s);
	return label_check_unreserved(sids->label, error);
}

static bool node_check(const struct object *object, GError **error)
{
	const struct topology_node *node = (const void *)object;

	array_for_each(struct node_sids, sids, node->algorithms) {
		if (sids->algorithm > ALGORITHM_STRICT_SPF && sids->algorithm < MIN_FLEX_ALGORITHM)
			return misuse(error, "algorithm %u is unassigned: use 1, or %d to %d",
				      sids->algorithm, MIN_FLEX_ALGORITHM, MAX_ALGORITHM);
		if (node_sids(node, sids->algorithm) != sids)
			return misuse(error, "algorithm %u is given twice", sids->algorithm);
		if (!check_sids(sids, error))
			return false;
	}
	if (node->php && (!(node->spf.label & LABEL_INDEX) || !node->prefixes->len))
		return misuse(error,
			      "'php' goes with a Prefix-SID: 'label index:N' and 'prefixes'");
	return check_sids(&node->spf, error) && ranges_check("srgb", node->srgb, error);
}

static void node_clear(struct object *object)
{
	struct topology_node *node = (void *)object;

	g_clear_pointer(&node->algorithms, g_array_unref);
	g_clear_pointer(&node->srgb, g_array_unref);
	g_clear_pointer(&node->prefixes, g_array_unref);
}

const struct kind_info node_kind = {
	.singular = "node",
	.plural = "nodes",
	.size = sizeof(struct topology_node),
	.limit = MAX_NODES,
	.check = node_check,
	.fits = claims_fit,
	.matters_to_others = true,
	.clear = node_clear,
};

static bool check_optional_metric(const char *name, const GArray *values, GError **error)
{
	array_for_each(uint32_t, value, values)
		if (*value)
			return true;
	return !values->len ||
	       misuse(error, "'%s' is from 1 to %d in at least one direction: 0 stands for none",
		      name, MAX_METRIC);
}

static bool link_check(const struct object *object, GError **error)
{
	const struct topology_link *link = (const void *)object;

	if (link->ends[0] == link->ends[1])
		return misuse(error, "a link joins two different nodes");
	if (!check_optional_metric("te-metric", link->te_metric, error) ||
	    !check_optional_metric("delay", link->delay, error))
		return false;
	if (link->sids->len == 1 || link->labels->len == 1)
		return misuse(error, "'%s' takes two: each end's, in the order of the nodes",
			      link->sids->len == 1 ? "sids" : "labels");
	array_for_each(struct addr, sid, link->sids)
		if (!check_routable_ipv6("sid", sid, error))
			return false;
	array_for_each(label_t, label, link->labels)
		if (!label_check_unreserved(*label, error))
			return false;
	if (!link->via.family != !*link->dev)
		return misuse(error, "a next hop has both 'via ADDR' and 'dev NAME'");
	return !link->via.family || addr_is_unicast(&link->via) ||
	       misuse(error, "next hop %s is not a unicast address", addr_text(&link->via).s);
}

static bool link_fits(const struct object *object, struct validation *validation, GError **error)
{
	const struct topology_link *link = (const void *)object;
	bool own = false;

	for (int end = 0; end < 2; end++) {
		const struct topology_node *node = model_node(validation->model, link->ends[end]);

		if (!node)
			return refuse(error, "there is no node %s",
				      g_quark_to_string(link->ends[end]));
		own = own || node->self;
	}
	if (*link->dev && !own)
		return refuse(error, "only this node's links have a next hop, and neither end is "
				     "marked 'self'");
	return claims_fit(object, validation, error);
}

static void link_clear(struct object *object)
{
	struct topology_link *link = (void *)object;
	GArray **arrays[] = { &link->metric,
			      &link->te_metric,
			      &link->delay,
			      &link->sids,
			      &link->labels,
			      &link->affinities,
			      &link->srlgs,
			      &link->one_way_affinities[0],
			      &link->one_way_affinities[1] };

	for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++)
		g_clear_pointer(arrays[i], g_array_unref);
}

const struct kind_info link_kind = {
	.singular = "link",
	.plural = "links",
	.size = sizeof(struct topology_link),
	.limit = MAX_TOPOLOGY_LINKS,
	.check = link_check,
	.fits = link_fits,
	.clear = link_clear,
};

static void algorithm_clear(struct object *object)
{
	constraints_clear(&((struct flex_algorithm *)object)->constraints);
}

const struct kind_info algorithm_kind = {
	.singular = "algorithm",
	.plural = "algorithms",
	.size = sizeof(struct flex_algorithm),
	.limit = MAX_ALGORITHM,
	.clear = algorithm_clear,
};

static bool template_fits(const struct object *object, struct validation *validation,
			  GError **error)
{
	uint32_t key = ((const struct template *)object)->hmac;

	return !key || model_key(validation->model, key) ||
	       refuse(error, "there is no key %u", key);
}

static bool template_check(const struct object *object, GError **error)
{
	const struct template *template = (const void *)object;
	struct monitor monitor = template->monitor;

	if (template->applies_to == TEMPLATE_FED && constraints_are_given(&template->constraints))
		return misuse(
			error,
			"constraints are for dynamic paths, which 'applies-to fed' leaves out");
	/* Each endpoint supplies its own discriminator, so any will do for this check. */
	if (monitor_has(&monitor, PROBE_SBFD) && !monitor.remote_discriminator)
		monitor.remote_discriminator = 1;
	return monitor_check(&monitor, error) &&
	       dynamic_check(&template->constraints,
			     (struct target){ .mode = template->mode,
					      .hmac = template->hmac,
					      .compress = template->compress },
			     error);
}

static void template_clear(struct object *object)
{
	constraints_clear(&((struct template *)object)->constraints);
}

const struct kind_info template_kind = {
	.singular = "template",
	.plural = "templates",
	.size = sizeof(struct template),
	.limit = MAX_TEMPLATES,
	.check = template_check,
	.fits = template_fits,
	.clear = template_clear,
};

const struct kind_info ti_lfa_kind = {
	.singular = "ti-lfa",
	.plural = "sets of TI-LFA settings",
	.size = sizeof(struct ti_lfa),
	.limit = 1,
};

const struct kind_info microloop_kind = {
	.singular = "microloop",
	.plural = "sets of micro-loop settings",
	.size = sizeof(struct microloop),
	.limit = 1,
};
