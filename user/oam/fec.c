// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "oam/fec.h"

#include "base/collections.h"
#include "dataplane/fib/downstream.h"
#include "dataplane/fib/installer.h"
#include "dataplane/sr/label_table.h"
#include "model/label.h"
#include "model/mpls.h"

bool link_has_address(const struct link *link, const struct addr *addr)
{
	if (!link)
		return false;
	array_for_each(struct prefix, own, link->addresses)
		if (addr_equal(&own->addr, addr))
			return true;
	return false;
}

bool host_has_address(const struct addr *addr)
{
	hash_for_each(struct link, link, mirror_links())
		if (link_has_address(link, addr))
			return true;
	return false;
}

static uint32_t value_of(label_t given)
{
	uint32_t label = 0;

	label_resolve(given, model_mpls(installed_model())->srgb, &label, NULL);
	return label;
}

static char *prefix_sid_name(const char *prefix, unsigned int algorithm)
{
	if (algorithm == ALGORITHM_SPF)
		return g_strdup(prefix);
	if (algorithm == ALGORITHM_STRICT_SPF)
		return g_strdup_printf("%s algorithm strict-spf", prefix);
	return g_strdup_printf("%s algorithm %u", prefix, algorithm);
}

/* The labels of a prefix's Prefix-SIDs, of label_t. A FEC does not say which algorithm it means. */
static GArray *prefix_labels(const struct prefix *prefix)
{
	GArray *labels = g_array_new(false, false, sizeof(label_t));
	struct addr_text text = prefix_text(prefix);

	for (unsigned int algorithm = 0; algorithm <= UINT8_MAX; algorithm++) {
		g_autofree char *name = prefix_sid_name(text.s, algorithm);
		const struct object *sid = model_find(installed_model(), KIND_PREFIX_SID, name);
		label_t label = sid ? prefix_sid_label((const struct prefix_sid *)sid) : 0;

		if (label)
			g_array_append_val(labels, label);
	}
	return labels;
}

/* A `label` object names no FEC, and so may serve any. */
static bool is_static(uint32_t label)
{
	g_autofree char *name = g_strdup_printf("%u", label);
	g_autofree char *by_index = NULL;
	uint32_t index = 0;

	array_for_each(struct label_range, range, model_mpls(installed_model())->srgb) {
		if (label >= range->from && label <= range->to)
			by_index = g_strdup_printf("index:%u", index + label - range->from);
		index += range->to - range->from + 1;
	}
	return model_find(installed_model(), KIND_LABEL, name) ||
	       (by_index && model_find(installed_model(), KIND_LABEL, by_index));
}

static enum return_code check_prefix_end(const struct prefix *prefix, uint32_t label)
{
	g_autoptr(GArray) labels = prefix_labels(prefix);
	bool is_null = label < LABEL_FIRST_UNRESERVED;

	array_for_each(label_t, own, labels) {
		const struct fwd_node *node = label_table_find(value_of(*own));

		if (node && fwd_only_pops(node) && (is_null || label == value_of(*own)))
			return RETURN_NONE;
	}
	if (prefix_is_host(prefix) && host_has_address(&prefix->addr) &&
	    (is_null || is_static(label)))
		return RETURN_NONE;
	return labels->len ? RETURN_WRONG_LABEL : RETURN_NO_MAPPING;
}

enum return_code fec_check_end(const struct fec *fec, uint32_t label, const struct link *ingress)
{
	switch (fec->type) {
	case FEC_NIL:
		return RETURN_NONE;
	case FEC_PREFIX:
		return check_prefix_end(&fec->prefix, label);
	case FEC_ADJACENCY:
		return !fec->remote.family || link_has_address(ingress, &fec->remote) ?
			       RETURN_NONE :
			       RETURN_WRONG_INTERFACE;
	default:
		return RETURN_NO_MAPPING;
	}
}

static enum return_code check_prefix_transit(const struct prefix *prefix, uint32_t label)
{
	g_autoptr(GArray) labels = prefix_labels(prefix);

	array_for_each(label_t, own, labels)
		if (label == value_of(*own))
			return RETURN_NONE;
	if (labels->len)
		return RETURN_WRONG_LABEL;
	return is_static(label) ? RETURN_NONE : RETURN_NO_MAPPING;
}

/* Whether `label` is popped towards the far end of the adjacency. */
static bool crosses(uint32_t label, const struct fec *fec)
{
	const struct fwd_node *node = label_table_find(label);
	g_autoptr(GArray) downstreams = NULL;

	if (!node)
		return false;
	downstreams = downstreams_of(node);
	array_for_each(struct downstream, next, downstreams)
		if (next->labels[0] == LABEL_IMPLICIT_NULL &&
		    (!fec->remote.family ||
		     (addr_equal(&next->to.addr, &fec->remote) &&
		      link_has_address(mirror_link(next->to.ifindex), &fec->local))))
			return true;
	return false;
}

enum return_code fec_check_transit(const struct fec *fec, uint32_t label)
{
	switch (fec->type) {
	case FEC_NIL:
		return RETURN_NONE;
	case FEC_PREFIX:
		return check_prefix_transit(&fec->prefix, label);
	case FEC_ADJACENCY:
		if (crosses(label, fec))
			return RETURN_NONE;
		return host_has_address(&fec->local) ? RETURN_WRONG_LABEL : RETURN_NO_MAPPING;
	default:
		return RETURN_NO_MAPPING;
	}
}

label_t fec_label(const struct fec *fec)
{
	g_autoptr(GArray) labels = NULL;

	if (fec->type == FEC_PREFIX) {
		labels = prefix_labels(&fec->prefix);
		return labels->len ? g_array_index(labels, label_t, 0) : 0;
	}
	if (fec->type != FEC_ADJACENCY)
		return 0;
	hash_for_each(struct label, sid, model_objects(installed_model(), KIND_ADJ_SID))
		if (crosses(value_of(sid->label), fec))
			return sid->label;
	return 0;
}
