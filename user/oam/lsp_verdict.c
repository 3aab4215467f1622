// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "oam/lsp_verdict.h"

#include "base/collections.h"
#include "dataplane/sr/label_table.h"
#include "oam/fec.h"
#include "oam/multipath.h"
#include "oam/rehearsal.h"

/* The state of the checks on one request. */
struct judgement {
	const struct lsp_message *request;
	const struct arrival *arrival;
	const struct lsp_mapping *expected; /* the mapping from the previous hop, or NULL */
	unsigned int top;   /* the index of the first label that this node does more than pop */
	uint32_t popped;    /* the last label that ended a segment here, or implicit null */
	unsigned int shims; /* explicit nulls at the bottom that stand for no segment */
	struct lsp_message *reply;
};

static uint32_t label_at(const struct label_stack *stack, unsigned int index)
{
	return stack->entries[index] >> LABEL_SHIFT;
}

static bool set_return_code(struct judgement *judgement, enum return_code code, unsigned int depth)
{
	if (code) {
		judgement->reply->code = code;
		judgement->reply->subcode = depth;
	}
	return code;
}

struct lsp_mapping mapping_to_all_routers(int family)
{
	static const uint8_t ip4[] = { 224, 0, 0, 2 }, ip6[] = { 0xff, 2, [15] = 2 };

	return (struct lsp_mapping){ .address = addr_from(family, family == AF_INET ? ip4 : ip6) };
}

static bool is_to_all_routers(const struct lsp_mapping *mapping)
{
	struct lsp_mapping all = mapping_to_all_routers(mapping->address.family);

	return addr_equal(&mapping->address, &all.address);
}

static const struct addr unknown_ip4 = { AF_INET, { 127, 0, 0, 1 } };
static const struct addr unknown_ip6 = { AF_INET6, { [15] = 1 } };

static bool is_to_unknown(const struct lsp_mapping *mapping)
{
	return addr_equal(&mapping->address, &unknown_ip4) ||
	       addr_equal(&mapping->address, &unknown_ip6);
}

struct lsp_mapping mapping_to(const struct downstream *next, const uint32_t *under,
			      unsigned int count)
{
	const struct link *link = mirror_link(next->to.ifindex);
	struct lsp_mapping mapping = {
		.mtu = link ? MIN(link->mtu, UINT16_MAX) : 0,
		.address = next->to.addr.family ? next->to.addr : unknown_ip4,
		.interface = next->to.addr,
	};
	struct label_stack *stack = &mapping.labels;

	for (unsigned int i = 0; i < next->count; i++)
		stack->entries[stack->count++] = next->labels[i] << LABEL_SHIFT;
	for (unsigned int i = 0; i < count && stack->count < MAX_STACK_DEPTH; i++)
		stack->entries[stack->count++] = under[i] & ~(LABEL_BOTTOM | LABEL_TTL);
	if (stack->count)
		stack->entries[stack->count - 1] |= LABEL_BOTTOM;
	return mapping;
}

/* The labels that stand for a segment, which an entropy label does not. */
static struct label_stack segments_of(const struct label_stack *stack)
{
	struct label_stack segments = {};

	for (unsigned int i = 0; i < stack->count; i++) {
		uint32_t label = label_at(stack, i);

		if (label == LABEL_ELI)
			i++;
		else if (label != LABEL_IMPLICIT_NULL && label != LABEL_ROUTER_ALERT)
			segments.entries[segments.count++] = label;
	}
	return segments;
}

static bool came_as_expected(const struct judgement *judgement)
{
	const struct lsp_mapping *expected = judgement->expected;
	struct label_stack said, got;

	if (!expected || is_to_unknown(expected))
		return true;
	if (expected->interface.family &&
	    !link_has_address(judgement->arrival->link, &expected->interface))
		return false;
	said = segments_of(&expected->labels);
	got = segments_of(&judgement->arrival->labels);
	return !expected->labels.count || judgement->arrival->popped ||
	       !memcmp(&said, &got, sizeof(said));
}

/*
 * The FEC at `depth`, where the bottom is 1. §4.4.1: below a Nil FEC at the top, none is checked.
 */
static const struct fec *fec_at(const struct judgement *judgement, unsigned int depth)
{
	static const struct fec nil = { .type = FEC_NIL };
	const struct lsp_message *request = judgement->request;

	if (depth > request->fec_count || request->fecs[0].type == FEC_NIL)
		return &nil;
	return &request->fecs[request->fec_count - depth];
}

static enum return_code check_end(const struct judgement *judgement, unsigned int depth)
{
	return fec_check_end(fec_at(judgement, depth), judgement->popped, judgement->arrival->link);
}

/* Whether a segment must have ended here: its label was popped, by this node or the one before. */
static bool follows_a_pop(const struct judgement *judgement)
{
	const struct lsp_mapping *expected = judgement->expected;

	return judgement->popped != LABEL_IMPLICIT_NULL ||
	       (expected && expected->labels.count &&
		label_at(&expected->labels, 0) == LABEL_IMPLICIT_NULL);
}

/* RFC 8287 §7.2: the FECs above `depth` are popped, if the lowest of them ends here. */
static unsigned int count_ended(const struct judgement *judgement, unsigned int depth)
{
	unsigned int count = judgement->request->fec_count;

	return count > depth && !check_end(judgement, depth + 1) ? count - depth : 0;
}

/*
 * How many FECs the remaining labels stand for. §3.2.17: a Router Alert label may have a Nil FEC.
 */
static unsigned int count_fecs(const struct judgement *judgement)
{
	const struct label_stack *stack = &judgement->arrival->labels;
	const struct lsp_message *request = judgement->request;
	unsigned int depth = 0;

	for (unsigned int i = stack->count; i-- > judgement->top;) {
		if (i > judgement->top && label_at(stack, i - 1) == LABEL_ELI)
			i--;
		else if (label_at(stack, i) != LABEL_ROUTER_ALERT)
			depth++;
		else if (depth < request->fec_count)
			depth += request->fecs[request->fec_count - depth - 1].type == FEC_NIL;
	}
	return depth;
}

/* Where the path forks. */
struct fork {
	const struct judgement *judgement;
	const struct fwd_node *node;
	const GArray *downstreams;
};

/* The downstream that the request would take with another destination or bottom label; or -1. */
static int mapping_for(const struct multipath_member *member, void *context)
{
	const struct fork *fork = context;
	const struct arrival *arrival = fork->judgement->arrival;
	struct label_stack stack = { .count = arrival->labels.count - fork->judgement->top };
	uint32_t *bottom = &stack.entries[stack.count - 1];
	struct rehearsal left;

	if (fork->downstreams->len == 1)
		return 0;
	memcpy(stack.entries, arrival->labels.entries + fork->judgement->top,
	       stack.count * sizeof(*stack.entries));
	if (!member->address.family && stack.count > 1)
		*bottom = member->label << LABEL_SHIFT | LABEL_BOTTOM;
	if (!rehearse_request(&left, fork->node, &stack, arrival->packet,
			      member->address.family ? &member->address :
						       &arrival->packet->destination))
		return -1;

	left.labels = segments_of(&left.labels);
	for (unsigned int i = 0; i < fork->downstreams->len; i++) {
		const struct downstream *next =
			&g_array_index(fork->downstreams, struct downstream, i);
		struct lsp_mapping mapping = mapping_to(next, stack.entries + 1, stack.count - 1);
		struct label_stack said = segments_of(&mapping.labels);

		if (next->to.ifindex == left.to.ifindex &&
		    (!next->to.addr.family || addr_equal(&next->to.addr, &left.to.addr)) &&
		    !memcmp(&said, &left.labels, sizeof(said)))
			return (int)i;
	}
	return -1;
}

/* §3.4.1.2 and §4.5.1: each label that a swap adds begins a tunnel, and so pushes a FEC. */
static struct lsp_mapping mapping_onward(const struct judgement *judgement,
					 const struct downstream *next)
{
	const struct label_stack *stack = &judgement->arrival->labels;
	const uint32_t *top = &stack->entries[judgement->top];
	struct lsp_mapping mapping = mapping_to(next, top + 1, stack->count - judgement->top - 1);

	for (unsigned int i = 0; i < next->count; i++) {
		mapping.labels.entries[i] |= *top & LABEL_TC;
		mapping.pushes += i && downstream_has_segment(next, i);
	}
	mapping.is_old = judgement->request->mappings->is_old;
	return mapping;
}

static bool changes_fecs(const struct lsp_mapping *mapping)
{
	return !mapping->is_old && (mapping->pops || mapping->pushes);
}

/* Step 4 */
static void judge_transit(struct judgement *judgement, const struct fwd_node *node)
{
	const struct label_stack *stack = &judgement->arrival->labels;
	unsigned int top = judgement->top, depth = stack->count - top;
	unsigned int fec_depth = count_fecs(judgement), pops = count_ended(judgement, fec_depth);
	g_autoptr(GArray) downstreams = downstreams_of(node);
	const struct lsp_mapping *asked = judgement->request->mappings;
	struct lsp_message *reply = judgement->reply;

	set_return_code(judgement, RETURN_SWITCHED, depth);
	if (judgement->expected && is_to_unknown(judgement->expected))
		set_return_code(judgement, RETURN_UPSTREAM_UNKNOWN, depth);
	if (!node->usable && set_return_code(judgement, RETURN_NO_FORWARDING, depth))
		return;
	array_for_each(struct downstream, next, downstreams) {
		struct lsp_mapping *mapping = &reply->mappings[reply->mapping_count];

		if (next->is_edge && (depth > 1 || next->labels[0] != LABEL_IMPLICIT_NULL) &&
		    set_return_code(judgement, RETURN_NO_FORWARDING, depth))
			return;
		if (!judgement->request->mapping_count || reply->mapping_count == LSP_MAX_MAPPINGS)
			continue;
		*mapping = mapping_onward(judgement, next);
		mapping->pops = pops;
		reply->mapping_count++;
		if (changes_fecs(mapping) && reply->code == RETURN_SWITCHED)
			reply->code = RETURN_FEC_CHANGE;
	}
	multipath_share(&asked->multipath, judgement->arrival->packet->family, reply, mapping_for,
			&(struct fork){ judgement, node, downstreams });

	if (!judgement->expected && !(judgement->request->flags & LSP_VALIDATE))
		return;
	if (follows_a_pop(judgement) &&
	    set_return_code(judgement, check_end(judgement, fec_depth + 1), fec_depth + 1))
		return;
	set_return_code(judgement,
			fec_check_transit(fec_at(judgement, fec_depth), label_at(stack, top)),
			fec_depth);
}

/* §4.2: a sender may add a null, with its Nil FEC, to keep the request labelled to the end. */
static unsigned int count_shims(const struct lsp_message *request, const struct label_stack *stack)
{
	unsigned int shims = 0;

	for (; shims < stack->count && shims + 1 < request->fec_count; shims++) {
		const struct fec *fec = &request->fecs[request->fec_count - 1 - shims];

		if (!fec_is_null(fec) ||
		    !label_is_explicit_null(label_at(stack, stack->count - 1 - shims)))
			break;
	}
	return shims;
}

/* Step 3. Returns the forwarding node of the first label that is switched, or NULL. */
static const struct fwd_node *pop_own_labels(struct judgement *judgement)
{
	const struct label_stack *stack = &judgement->arrival->labels;

	for (; judgement->top < stack->count; judgement->top++) {
		uint32_t label = label_at(stack, judgement->top);
		const struct fwd_node *node = label_table_find(label);

		if (!node || !fwd_only_pops(node))
			return node;
		if (label == LABEL_ELI)
			judgement->top++;
		else if (label != LABEL_ROUTER_ALERT &&
			 judgement->top + judgement->shims < stack->count)
			judgement->popped = label;
	}
	return NULL;
}

void lsp_judge(const struct lsp_message *request, const struct arrival *arrival,
	       struct lsp_message *reply)
{
	bool vouched = request->mapping_count && !is_to_all_routers(request->mappings);
	struct judgement judgement = {
		.request = request,
		.arrival = arrival,
		.expected = vouched ? request->mappings : NULL,
		.popped = LABEL_IMPLICIT_NULL,
		.shims = count_shims(request, &arrival->labels),
		.reply = reply,
	};
	const struct fwd_node *node = pop_own_labels(&judgement);
	unsigned int depth = arrival->labels.count - MIN(judgement.top, arrival->labels.count);

	if (depth && !node)
		set_return_code(&judgement, RETURN_NO_LABEL, depth);
	else if (!came_as_expected(&judgement))
		set_return_code(&judgement, RETURN_MAPPING_MISMATCH, depth);
	else if (node)
		judge_transit(&judgement, node);
	else
		set_return_code(&judgement,
				check_end(&judgement, judgement.shims + 1) ?: RETURN_EGRESS,
				judgement.shims + 1);
}
