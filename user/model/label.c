// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/label.h"

#include "base/collections.h"
#include "base/error.h"
#include "model/kind.h"
#include "model/mpls.h"
#include "model/policy.h"
#include "model/target.h"

bool label_carries_frames(const struct label *label)
{
	const GArray *nexthops = label->target.nexthops;

	return label->pop && nexthops->len &&
	       !g_array_index(nexthops, struct nexthop, 0).via.family;
}

const char *label_operation(const struct label *label)
{
	if (label->pop)
		return "pop";
	return label->swap->len ? "swap" : "bind";
}

static bool check_incoming(const struct label *label, GError **error)
{
	if (!label_check_unreserved(label->label, error))
		return false;
	if (label->context && (!label->label || label->label & LABEL_INDEX))
		return misuse(error, "a mirrored node's label must be given by its value");
	return true;
}

static bool check_pop(const struct label *label, GError **error)
{
	const char *option = target_pseudowire_option(&label->target);
	bool frames = label_carries_frames(label);

	if (table_is_given(&label->table) && label->target.nexthops->len)
		return misuse(error, "give 'pop' either a table or next hops, not both");
	if (option && !frames)
		return misuse(error, "'%s' goes only with 'pop dev NAME'", option);
	return nexthops_check(label->target.nexthops, "'pop dev'",
			      frames ? FAMILY_NONE : FAMILY_ANY, error);
}

static bool check_label(const struct object *object, GError **error)
{
	const struct label *label = (const struct label *)object;
	const struct target *target = &label->target;

	if (!check_incoming(label, error))
		return false;
	if (label->pop + !!label->swap->len + target_is_given(target) != 1)
		return misuse(error, "a label does one of 'swap L,...', 'pop', 'segments SID,...', "
				     "'labels L,...', 'policy NAME' and 'color N'");
	if (!label->pop && table_is_given(&label->table))
		return misuse(error, "'table' goes only with 'pop'");
	if (target_is_given(target) || target_has_options(target) ||
	    (target_pseudowire_option(target) && !label->pop))
		return target_check(target, CARRIES_LABELS, error);
	if (label->pop)
		return check_pop(label, error);
	if (!target->nexthops->len)
		return misuse(error, "'swap' needs a next hop: add 'via ADDR dev NAME'");
	return labels_check(label->swap, false, error) &&
	       nexthops_check(target->nexthops, "'swap'", FAMILY_LABELS, error);
}

/* A service label or a binding label is local to this node. Any other may be another's segment. */
static bool label_fits(const struct object *object, struct validation *validation, GError **error)
{
	const struct label *label = (const struct label *)object;
	bool local = table_is_given(&label->table) || label_carries_frames(label) ||
		     target_is_given(&label->target);

	return incoming_label_fits(object, label->label, label->context, local, validation,
				   error) &&
	       labels_fit(label->swap, label->target.nexthops, validation->model, error) &&
	       target_fits(&label->target, validation, error) &&
	       binding_is_loop_free(&label->target, validation, error);
}

/* RFC 8402 §3.4 and §4.2 */
static bool check_adjacency(const struct object *object, GError **error)
{
	const struct label *label = (const struct label *)object;
	const GArray *nexthops = label->target.nexthops;

	if (!nexthops->len)
		return misuse(error, "missing via ADDR dev NAME: the adjacency");
	if (object->kind == KIND_PEER_SID && label->peering == PEER_ADJ && nexthops->len > 1)
		return misuse(error,
			      "a PeerAdj SID has one next hop; several make a 'node' or a 'set'");
	if (object->kind == KIND_PEER_SID && label->label & LABEL_INDEX)
		return misuse(error, "a BGP peering SID is local, and takes no index");
	return check_incoming(label, error) &&
	       nexthops_check(nexthops, "an adjacency", FAMILY_ANY, error);
}

static bool check_mirror(const struct object *object, GError **error)
{
	return check_incoming((const struct label *)object, error);
}

/* RFC 8402 §2: once there is an SRLB, local segments are in it. */
static bool segment_fits(const struct object *object, struct validation *validation, GError **error)
{
	const struct label *label = (const struct label *)object;
	const GArray *srlb = model_mpls(validation->model)->srlb;

	if (!incoming_label_fits(object, label->label, NULL, true, validation, error))
		return false;
	if (srlb->len && !(label->label & LABEL_INDEX) &&
	    !ranges_contain(srlb, label->label & LABEL_VALUE))
		return refuse(error, "local label %u is outside the SRLB",
			      label->label & LABEL_VALUE);
	return labels_fit(&(GArray){}, label->target.nexthops ?: &(GArray){}, validation->model,
			  error);
}

static bool allocate(struct object *object, struct validation *validation, GError **error)
{
	return srlb_allocate(object, validation, &((struct label *)object)->label, error);
}

static label_t incoming(const struct object *object, const char **context)
{
	*context = ((const struct label *)object)->context;
	return ((const struct label *)object)->label;
}

static const struct table_name *table(const struct object *object)
{
	return &((const struct label *)object)->table;
}

static void clear(struct object *object)
{
	struct label *label = (struct label *)object;

	g_free(label->context);
	g_free(label->mirrors);
	g_clear_pointer(&label->swap, g_array_unref);
	target_clear(&label->target);
}

#define LABEL_KIND(one, many, how_checked, how_fitted)                                           \
	{                                                                                        \
		.singular = (one), .plural = (many), .size = sizeof(struct label),               \
		.limit = MAX_LABEL, .check = (how_checked), .fits = (how_fitted),                \
		AUTO_FIELD(struct label, label), .allocate = allocate, .label = incoming,        \
		.table = table, .target_offset = offsetof(struct label, target), .clear = clear, \
	}

const struct kind_info label_kind = LABEL_KIND("label", "labels", check_label, label_fits);
const struct kind_info adj_sid_kind =
	LABEL_KIND("Adj-SID", "Adj-SIDs", check_adjacency, segment_fits);
const struct kind_info peer_sid_kind =
	LABEL_KIND("peering SID", "peering SIDs", check_adjacency, segment_fits);
const struct kind_info mirror_sid_kind =
	LABEL_KIND("Mirror SID", "Mirror SIDs", check_mirror, segment_fits);
