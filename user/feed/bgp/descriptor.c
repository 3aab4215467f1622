// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/bgp/descriptor.h"

#include "base/collections.h"
#include "base/error.h"

enum {
	FLAG_VERIFY = 0x80,
	FLAG_ALGORITHM = 0x40,
	INTERFACE_ID_SIZE = 4,
	LABEL_SIZE = 4,
	SID_SIZE = 16,
	STRUCTURE_SIZE = 8,
	LABEL_SHIFT = 12,
};

/* By the type of the sub-TLV. A link by nodes has an interface ID before each address. */
static const struct form {
	enum described describes;
	uint8_t family, addresses;
	bool labelled;
} forms[] = {
	[1] = { DESCRIBES_NOTHING, AF_INET, 0, true },		    /* A */
	[13] = { DESCRIBES_NOTHING, AF_INET6, 0, false },	    /* B */
	[3] = { DESCRIBES_NODE, AF_INET, 1, true },		    /* C */
	[4] = { DESCRIBES_NODE, AF_INET6, 1, true },		    /* D */
	[5] = { DESCRIBES_LINK_BY_NODES, AF_INET, 1, true },	    /* E */
	[6] = { DESCRIBES_LINK_BY_ADDRESSES, AF_INET, 2, true },    /* F */
	[7] = { DESCRIBES_LINK_BY_NODES, AF_INET6, 2, true },	    /* G */
	[8] = { DESCRIBES_LINK_BY_ADDRESSES, AF_INET6, 2, true },   /* H */
	[14] = { DESCRIBES_NODE, AF_INET6, 1, false },		    /* I */
	[15] = { DESCRIBES_LINK_BY_NODES, AF_INET6, 2, false },	    /* J */
	[16] = { DESCRIBES_LINK_BY_ADDRESSES, AF_INET6, 2, false }, /* K */
};

bool descriptor_is_known(uint8_t type)
{
	return type < G_N_ELEMENTS(forms) && forms[type].family;
}

static struct addr take_end(struct cursor *value, const struct form *form)
{
	take(value, form->describes == DESCRIBES_LINK_BY_NODES ? INTERFACE_ID_SIZE : 0);
	return take_address(value, form->family);
}

/*
 * In a descriptor of a node or a link, a SID of zero means none: it only pads the place before a
 * SID structure.
 */
static struct segment take_segment(struct cursor *value, const struct form *form)
{
	struct segment segment = { .given = true };

	if (form->labelled) {
		segment.label = LABEL_GIVEN | take_number(value, LABEL_SIZE) >> LABEL_SHIFT;
		return segment;
	}
	segment.sid = take_address(value, AF_INET6);
	segment.given = !form->describes || !bytes_are_zero(segment.sid.bytes, SID_SIZE);
	take(value, value->left ? STRUCTURE_SIZE : 0);
	return segment;
}

bool descriptor_parse(uint8_t type, struct cursor value, struct descriptor *descriptor)
{
	const struct form *form = &forms[type];
	uint8_t flags = take_number(&value, 1), algorithm = take_number(&value, 1);
	/* §2.10: types C, D, I, J and K. */
	bool has_algorithm =
		form->describes == DESCRIBES_NODE || (form->describes && !form->labelled);

	*descriptor = (struct descriptor){
		.describes = form->describes,
		.labelled = form->labelled,
		.verify = form->describes && flags & FLAG_VERIFY,
		.algorithm = has_algorithm && flags & FLAG_ALGORITHM ? algorithm : 0,
	};
	if (form->addresses > 0)
		descriptor->local = take_end(&value, form);
	if (form->addresses > 1)
		descriptor->remote = take_end(&value, form);
	/* §2.5: an address of zero leaves the far end to the interface ID. */
	if (bytes_are_zero(descriptor->remote.bytes, sizeof(descriptor->remote.bytes)))
		descriptor->remote = (struct addr){};
	if (value.left || !form->describes)
		descriptor->given = take_segment(&value, form);
	return !value.overrun && !value.left;
}

/* If the node that reads a label is unknown, the label must be the same at every node. */
static uint32_t node_label(const struct graph *graph, uint32_t node, uint32_t reader)
{
	uint32_t label = graph_label(graph, node, reader == NOWHERE ? node : reader);

	for (uint32_t other = 0; reader == NOWHERE && other < graph->vertex_count; other++)
		if (graph->vertices[other].srgb->len && graph_label(graph, node, other) != label)
			return 0;
	return label;
}

static bool joins(const struct graph *graph, const struct arc *arc, const struct descriptor *link,
		  const uint32_t ends[2])
{
	if (link->describes == DESCRIBES_LINK_BY_ADDRESSES && arc->from == graph->self &&
	    ends[0] == graph->self && arc->via.family && arc->via.family == link->remote.family)
		return addr_equal(&arc->via, &link->remote);
	return arc->from == ends[0] && arc->to == ends[1];
}

/* The topology has no interface IDs, so it cannot tell another node's parallel links apart. */
static const struct arc *find_link(const struct graph *graph, const struct descriptor *link,
				   uint32_t reader)
{
	uint32_t ends[] = { graph_owner(graph, &link->local),
			    link->remote.family ? graph_owner(graph, &link->remote) : NOWHERE };
	const struct arc *found = NULL;

	/* Nor has it the addresses of links, so an unknown one is ours while the packet is here. */
	if (ends[0] == NOWHERE && reader == graph->self &&
	    link->describes == DESCRIBES_LINK_BY_ADDRESSES)
		ends[0] = reader;
	for (const struct arc *arc = graph->arcs; arc < graph->arcs + graph->arc_count; arc++) {
		if (!joins(graph, arc, link, ends))
			continue;
		if (found)
			return NULL;
		found = arc;
	}
	return found && found->metric ? found : NULL;
}

/* An End.X SID is of the algorithm whose locator it is in (RFC 9350 §14.2). */
static bool is_of_algorithm(const struct graph *graph, const struct arc *arc)
{
	const struct prefix *locator = &graph->vertices[arc->from].sids.locator;

	return !graph->algorithm ||
	       (arc->metric && locator->addr.family && prefix_contains(locator, &arc->sid));
}

/* What the topology has for a descriptor. `at` moves to where that ends, or to NOWHERE. */
static struct segment look_up(const struct descriptor *descriptor, graph_source *graph_of,
			      uint32_t *at)
{
	const struct graph *all = graph_of(0, NULL), *graph = graph_of(descriptor->algorithm, NULL);
	struct segment found = {};
	uint32_t reader = *at, label = 0;

	*at = NOWHERE;
	if (graph && descriptor->describes == DESCRIBES_NODE) {
		*at = graph_owner(all, &descriptor->local);
		if (*at != NOWHERE) {
			found.sid = graph->vertices[*at].sids.sid;
			label = graph->vertices[*at].sids.label ? node_label(graph, *at, reader) :
								  0;
		}
	} else if (graph) {
		const struct arc *arc = find_link(all, descriptor, reader);

		/* Every algorithm's graph has the same arcs in the same order. */
		if (arc && is_of_algorithm(graph, &graph->arcs[arc - all->arcs])) {
			*at = arc->to;
			found.sid = arc->sid;
			label = arc->label & LABEL_VALUE;
		}
	}
	if (descriptor->labelled)
		return (struct segment){ .label = LABEL_GIVEN | label, .given = label };
	found.given = found.sid.family;
	return found;
}

static bool refuse_descriptor(const struct descriptor *descriptor, const char *what, GError **error)
{
	const char *kind = descriptor->labelled ? "label" : "SID";

	if (descriptor->describes == DESCRIBES_NODE)
		return refuse(error, "the topology has %s %s for node %s in algorithm %u", what,
			      kind, addr_text(&descriptor->local).s, descriptor->algorithm);
	return refuse(error, "the topology has %s %s for the link from %s%s%s in algorithm %u",
		      what, kind, addr_text(&descriptor->local).s,
		      descriptor->remote.family ? " to " : "",
		      descriptor->remote.family ? addr_text(&descriptor->remote).s : "",
		      descriptor->algorithm);
}

static bool resolve(const struct descriptor *descriptor, graph_source *graph_of, uint32_t *at,
		    struct segment *segment, GError **error)
{
	struct segment found;

	*segment = descriptor->given;
	if (!descriptor->describes) {
		*at = NOWHERE;
		return true;
	}
	found = look_up(descriptor, graph_of, at);
	if (segment->given && !descriptor->verify)
		return true;
	if (!found.given)
		return refuse_descriptor(descriptor, "no", error);
	if (segment->given &&
	    (segment->label != found.label || !addr_equal(&segment->sid, &found.sid)))
		return refuse_descriptor(descriptor, "another", error);
	*segment = found;
	return true;
}

bool descriptors_resolve(const GArray *descriptors, graph_source *graph_of,
			 struct segment_list *list, GError **error)
{
	const struct descriptor *first = (const void *)descriptors->data;
	const struct graph *graph = descriptors->len && first->describes ? graph_of(0, NULL) : NULL;
	uint32_t at = graph ? graph->self : NOWHERE;

	array_for_each(struct descriptor, descriptor, descriptors) {
		struct segment segment;

		if (!resolve(descriptor, graph_of, &at, &segment, error))
			return false;
		if (descriptor->labelled)
			g_array_append_val(list->labels, segment.label);
		else
			g_array_append_val(list->segments, segment.sid);
	}
	return true;
}
