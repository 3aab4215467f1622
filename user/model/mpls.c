// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/mpls.h"

#include "base/collections.h"
#include "base/error.h"
#include "model/kind.h"
#include "wire.h"

const struct mpls *model_mpls(const struct model *model)
{
	static GArray none;
	static const struct mpls unset = {
		.srgb = &none, .srlb = &none, .udp_sources = &none, .udp_senders = &none
	};

	return (const struct mpls *)model_find(model, KIND_MPLS, "") ?: &unset;
}

static bool ranges_overlap(const struct label_range *a, const struct label_range *b)
{
	return a->from <= b->to && b->from <= a->to;
}

bool ranges_check(const char *what, const GArray *ranges, GError **error)
{
	array_for_each(struct label_range, range, ranges)
		for (const struct label_range *earlier = (void *)ranges->data; earlier < range;
		     earlier++)
			if (ranges_overlap(earlier, range))
				return misuse(error, "%s: %u-%u overlaps %u-%u", what, range->from,
					      range->to, earlier->from, earlier->to);
	return true;
}

bool ranges_contain(const GArray *ranges, uint32_t label)
{
	array_for_each(struct label_range, range, ranges)
		if (range->from <= label && label <= range->to)
			return true;
	return false;
}

static uint32_t ranges_size(const GArray *ranges)
{
	uint32_t size = 0;

	array_for_each(struct label_range, range, ranges)
		size += range->to - range->from + 1;
	return size;
}

/* The label at `index` (RFC 8660 §2.4), or 0 past the end of the ranges. */
static uint32_t ranges_nth(const GArray *ranges, uint32_t index)
{
	array_for_each(struct label_range, range, ranges) {
		if (index <= range->to - range->from)
			return range->from + index;
		index -= range->to - range->from + 1;
	}
	return 0;
}

const GArray *srgb_of(const struct nexthop *nexthop, const struct model *model)
{
	return nexthop && nexthop->srgb && nexthop->srgb->len ? nexthop->srgb :
								model_mpls(model)->srgb;
}

GArray *nexthop_repair_labels(const struct nexthop *nexthop)
{
	GArray *labels = g_array_new(false, false, sizeof(label_t));

	for (unsigned int i = 0; nexthop->repair && i < nexthop->repair->len; i++)
		if (g_array_index(nexthop->repair, struct segment, i).label)
			g_array_append_val(labels,
					   g_array_index(nexthop->repair, struct segment, i).label);
	return labels;
}

bool label_resolve(label_t given, const GArray *srgb, uint32_t *label, GError **error)
{
	uint32_t value = given & LABEL_VALUE;

	*label = given & LABEL_INDEX ? ranges_nth(srgb, value) : value;
	if (!(given & LABEL_INDEX) || *label)
		return true;
	if (!srgb->len)
		return refuse(error, "index %u needs an SRGB: use 'mpls set srgb FROM-TO'", value);
	return refuse(error, "index %u is outside the SRGB, which holds %u labels from %u", value,
		      ranges_size(srgb), ranges_nth(srgb, 0));
}

bool label_check_unreserved(label_t label, GError **error)
{
	return !label || label & LABEL_INDEX ||
	       ((label & LABEL_VALUE) >= MIN_LABEL && !(label & LABEL_ENTROPY)) ||
	       misuse(error, "labels below %d are reserved (RFC 3032 §2.1)", MIN_LABEL);
}

label_t labels_top(const GArray *labels)
{
	array_for_each(label_t, label, labels)
		if (*label != (LABEL_GIVEN | LABEL_IMPLICIT_NULL))
			return *label;
	return 0;
}

bool labels_check(const GArray *labels, bool needs_one, GError **error)
{
	unsigned int depth = 0;
	label_t last = 0;

	array_for_each(label_t, label, labels) {
		bool entropy = *label & LABEL_ENTROPY;

		if (entropy && (!depth || label[-1] & LABEL_ENTROPY))
			return misuse(error, "'entropy' goes under a label (RFC 6790 §4.2)");
		if (*label == (LABEL_GIVEN | LABEL_ELI))
			return misuse(error,
				      "label 7 needs an entropy label under it: write 'entropy'");
		if (*label == (LABEL_GIVEN | LABEL_IMPLICIT_NULL))
			continue;
		depth += entropy ? 2 : 1;
		last = *label;
	}
	if (last == (LABEL_GIVEN | LABEL_ROUTER_ALERT))
		return misuse(error, "'router-alert' goes above a label (RFC 3032 §2.1)");
	if (depth > MAX_LABELS)
		return refuse(error, "too many labels: the limit is %d, and 'entropy' is two",
			      MAX_LABELS);
	if (needs_one && labels->len &&
	    (g_array_index(labels, label_t, labels->len - 1) & (LABEL_INDEX | LABEL_VALUE)) <
		    MIN_LABEL)
		return misuse(error, "a pseudowire's last label must be its own, from %d up",
			      MIN_LABEL);
	return true;
}

static bool repair_fits(const struct nexthop *hop, const struct model *model, GError **error)
{
	g_autoptr(GArray) labels = hop->repair ? nexthop_repair_labels(hop) : NULL;

	for (unsigned int i = 0; labels && i < labels->len; i++)
		if (!label_resolve(g_array_index(labels, label_t, i),
				   srgb_of(i ? NULL : hop, model), &(uint32_t){ 0 }, error))
			return false;
	return true;
}

static bool top_fits(const GArray *labels, const struct nexthop *hop, const struct model *model,
		     GError **error)
{
	return !labels->len || hop->php || hop->explicit_null ||
	       label_resolve(g_array_index(labels, label_t, 0), srgb_of(hop, model),
			     &(uint32_t){ 0 }, error);
}

bool labels_fit(const GArray *labels, const GArray *nexthops, const struct model *model,
		GError **error)
{
	for (unsigned int i = nexthops->len != 0; i < labels->len; i++)
		if (!label_resolve(g_array_index(labels, label_t, i), srgb_of(NULL, model),
				   &(uint32_t){ 0 }, error))
			return false;
	array_for_each(struct nexthop, hop, nexthops) {
		if (top_fits(labels, hop, model, error) && repair_fits(hop, model, error))
			continue;
		g_prefix_error(error, "at next hop %s, ", addr_text(&hop->via).s);
		return false;
	}
	return true;
}

bool srlb_allocate(const struct object *object, struct validation *validation, label_t *label,
		   GError **error)
{
	const GArray *srlb = model_mpls(validation->model)->srlb;
	uint32_t size = ranges_size(srlb), start = g_str_hash(object->line);

	if (!size)
		return refuse(error, "'auto' needs an SRLB: use 'mpls set srlb FROM-TO'");
	for (uint32_t tried = 0; tried < size; tried++) {
		uint32_t value = ranges_nth(srlb, (start % size + tried) % size);

		if (!validation_label_owner(validation, NULL, value, NULL)) {
			validation_take_label(validation, value, object);
			*label = LABEL_GIVEN | value;
			return true;
		}
	}
	return refuse(error, "the SRLB is full: all its %u labels are taken", size);
}

bool incoming_label_fits(const struct object *object, label_t given, const char *context,
			 bool local, struct validation *validation, GError **error)
{
	const GArray *srgb = model_mpls(validation->model)->srgb;
	const struct object *rival;
	uint32_t label;

	if (!label_resolve(given, srgb, &label, error))
		return false;
	if (local && !context && !(given & LABEL_INDEX) && ranges_contain(srgb, label))
		return refuse(error, "local label %u is inside the SRGB", label);
	rival = validation_label_owner(validation, context, label, object);
	if (rival && given & LABEL_INDEX)
		return refuse(error, "index %u (label %u) is taken by '%s'", given & LABEL_VALUE,
			      label, rival->line);
	return !rival || refuse(error, "label %u is taken by '%s'", label, rival->line);
}

static bool check_udp_sources(const GArray *sources, GError **error)
{
	const struct addr *first = (const struct addr *)sources->data;

	array_for_each(struct addr, source, sources) {
		if (!addr_is_unicast(source) || addr_is_link_local(source))
			return misuse(error, "udp-source %s must be unicast, and not link-local",
				      addr_text(source).s);
		if (source != first && source->family == first->family)
			return misuse(error, "udp-source takes one address of each family");
	}
	return true;
}

static bool check(const struct object *object, GError **error)
{
	const struct mpls *mpls = (const struct mpls *)object;

	array_for_each(struct label_range, local, mpls->srlb)
		array_for_each(struct label_range, global, mpls->srgb)
			if (ranges_overlap(local, global))
				return refuse(error, "the SRLB's %u-%u overlaps the SRGB's %u-%u",
					      local->from, local->to, global->from, global->to);
	return ranges_check("srgb", mpls->srgb, error) && ranges_check("srlb", mpls->srlb, error) &&
	       check_udp_sources(mpls->udp_sources, error);
}

static void clear(struct object *object)
{
	g_clear_pointer(&((struct mpls *)object)->srgb, g_array_unref);
	g_clear_pointer(&((struct mpls *)object)->srlb, g_array_unref);
	g_clear_pointer(&((struct mpls *)object)->udp_sources, g_array_unref);
	g_clear_pointer(&((struct mpls *)object)->udp_senders, g_array_unref);
}

const struct kind_info mpls_kind = {
	.singular = "mpls",
	.plural = "sets of MPLS settings",
	.size = sizeof(struct mpls),
	.limit = 1,
	.check = check,
	.matters_to_others = true,
	.clear = clear,
};
