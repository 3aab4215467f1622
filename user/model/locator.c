// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Locators (RFC 8986 §3.1): the prefixes from which this node's SIDs are taken. */
#include "base/error.h"
#include "model/kind.h"
#include "model/sid.h"

enum {
	/* In a longer function, only this many of the last bits are allocated. */
	MAX_ALLOCATED_BITS = 24,
	/* How many functions of the top eighth are tried before the search widens. */
	LOCAL_TRIES = 64,
};

unsigned int locator_block_bits(const struct locator *locator)
{
	return locator->block_bits ?: DEFAULT_BLOCK_BITS;
}

unsigned int locator_function_bits(const struct locator *locator)
{
	return locator->function_bits ?: MIN(DEFAULT_FUNCTION_BITS, 128U - locator->prefix.len);
}

static const struct sid *sid_at(const struct model *model, const struct addr *addr,
				unsigned int len)
{
	struct prefix prefix = prefix_of(addr, len);

	return (const struct sid *)model_find(model, KIND_SID, prefix_text(&prefix).s);
}

/* Whether a container may have another node's CSID where this locator's functions are. */
static bool has_node_csid(const struct model *model, const struct locator *locator)
{
	const struct sid *node = sid_at(model, &locator->prefix.addr, locator->prefix.len);

	return node && node->flavors & FLAVOR_NEXT_CSID;
}

/* Puts `function` into `sid`, and takes it unless a SID has it, alone or as part of a range. */
static bool take(struct validation *validation, const struct locator *locator, uint32_t function,
		 struct prefix *sid)
{
	unsigned int bits = MIN(locator_function_bits(locator), MAX_ALLOCATED_BITS);

	addr_set_bits(&sid->addr, sid->len - bits, bits, function);
	if (!validation_take_function(validation, locator, &sid->addr))
		return false;
	for (unsigned int len = locator->prefix.len + 1; len < sid->len; len++)
		if (sid_at(validation->model, &sid->addr, len))
			return false;
	return true;
}

/* A range of functions, whose size is a power of two. */
struct span {
	uint32_t first, size;
};

/*
 * An odd stride visits the whole span. The stride depends on how many functions are taken, so that
 * equal requests diverge after their first try.
 */
static bool search(struct validation *validation, const struct locator *locator, struct span span,
		   uint32_t tries, uint32_t draw, struct prefix *sid)
{
	uint32_t taken = validation->functions ? g_hash_table_size(validation->functions) : 0;
	uint32_t stride = (draw + taken) * 2654435761U >> 7 | 1;

	for (uint32_t tried = 0; tried < tries; tried++) {
		uint32_t function = span.first + draw % span.size;

		if (function && take(validation, locator, function, sid))
			return true;
		draw += stride;
	}
	return false;
}

/*
 * Functions come from the top eighth, e000 to ffff in 16 bits: a Local Identifiers Block (RFC 9800
 * §5.2). One that equalled a node's CSID would capture the containers bound for that node, so the
 * rest are used only where there are no containers. Function 0 is left for the node's own SID.
 */
bool locator_allocate(const char *name, const char *request, struct validation *validation,
		      struct prefix *sid, GError **error)
{
	const struct locator *locator =
		(void *)model_find_named(validation->model, KIND_LOCATOR, name);
	uint32_t draw = g_str_hash(request);
	struct span all = { 0 }, local, last;

	if (!locator)
		return refuse(error, "there is no locator %s", name);
	all.size = 1U << MIN(locator_function_bits(locator), MAX_ALLOCATED_BITS);
	local.size = MAX(all.size / 8, 1);
	local.first = all.size - local.size;
	last = has_node_csid(validation->model, locator) ? local : all;
	*sid = locator->prefix;
	sid->len += locator_function_bits(locator);
	if (!g_slist_find(validation->full, locator)) {
		if (search(validation, locator, local, LOCAL_TRIES, draw, sid) ||
		    search(validation, locator, last, last.size, draw, sid))
			return true;
		validation->full = g_slist_prepend(validation->full, (void *)locator);
	}
	return refuse(error, "locator %s is full: all its %u functions%s are taken", name,
		      last.size - !last.first,
		      last.first ? " that cannot be mistaken for a node's CSID" : "");
}

static bool locator_check(const struct object *object, GError **error)
{
	const struct locator *locator = (const struct locator *)object;
	unsigned int len = locator->prefix.len;

	if (!check_routable_ipv6("locator prefix", &locator->prefix.addr, error))
		return false;
	if (locator->block_bits > len)
		return misuse(error, "block %u is longer than the locator's %u bits",
			      locator->block_bits, len);
	if (len + locator->function_bits > 128)
		return misuse(error, "function %u does not fit: a /%u leaves %u of the 128 bits",
			      locator->function_bits, len, 128 - len);
	return true;
}

static const struct prefix *locator_claim(const struct object *object)
{
	return &((const struct locator *)object)->prefix;
}

static void locator_clear(struct object *object)
{
	g_free(((struct locator *)object)->name);
}

const struct kind_info locator_kind = {
	.singular = "locator",
	.plural = "locators",
	.size = sizeof(struct locator),
	.limit = MAX_LOCATORS,
	.check = locator_check,
	.matters_to_others = true,
	.claim = locator_claim,
	.clear = locator_clear,
};
