// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/compress.h"

#include "base/collections.h"
#include "base/error.h"
#include "model/kind.h"
#include "model/sid.h"

enum {
	SID_BITS = 128
};

/* A segment, and what is known of it. */
struct piece {
	struct addr sid;
	struct structure structure; /* all zero if unknown */
};

static struct structure structure_like(const struct locator *locator)
{
	unsigned int block = locator_block_bits(locator);

	return (struct structure){
		.prefix = prefix_of(&locator->prefix.addr, block),
		.block_bits = block,
		.node_bits = locator->prefix.len > block ? locator->prefix.len - block : 0,
		.function_bits = locator_function_bits(locator),
		.flavors = FLAVOR_NEXT_CSID,
	};
}

bool structure_of(const struct model *model, const struct addr *sid, struct structure *structure)
{
	const struct object *stated = model_covering(model, KIND_STRUCTURE, sid);
	const struct locator *nearest = NULL;

	*structure = stated ? *(const struct structure *)stated : (struct structure){};
	if (stated)
		return true;
	hash_for_each(struct locator, locator, model_objects(model, KIND_LOCATOR)) {
		struct structure like = structure_like(locator);

		/* The lowest, so that the answer does not depend on the order of a hash table. */
		if (prefix_contains(&like.prefix, sid) && structure_check(&like, NULL) &&
		    (!nearest || prefix_compare(&locator->prefix, &nearest->prefix) < 0)) {
			nearest = locator;
			*structure = like;
		}
	}
	return nearest;
}

struct addr csid_shifted(const struct addr *container, unsigned int length, struct prefix block)
{
	memcpy(block.addr.bytes + block.len / 8, container->bytes + length / 8,
	       (SID_BITS - MAX(length, block.len)) / 8);
	return block.addr;
}

/* The bits after the block, up to the last that is set. */
static unsigned int significant_bits(const struct piece *piece)
{
	unsigned int end = SID_BITS;

	while (end > piece->structure.block_bits && !addr_bits(&piece->sid, end - 1, 1))
		end--;
	return end - piece->structure.block_bits;
}

/* LNFL. A node's own NEXT-CSID has no function. */
static unsigned int csid_bits(const struct piece *piece)
{
	const struct structure *structure = &piece->structure;

	if (structure->flavors & FLAVOR_NEXT_CSID &&
	    significant_bits(piece) <= structure->node_bits)
		return structure->node_bits;
	return structure->node_bits + structure->function_bits;
}

/* Its structure is known, its argument is 0, and its CSID is not the 0 that ends a container. */
static bool is_compressible(const struct piece *piece, enum flavor flavor)
{
	return piece->structure.flavors & flavor && significant_bits(piece) &&
	       significant_bits(piece) <= csid_bits(piece);
}

static bool share_block(const struct piece *a, const struct piece *b)
{
	struct prefix block = prefix_of(&a->sid, a->structure.block_bits);

	return a->structure.block_bits == b->structure.block_bits &&
	       prefix_contains(&block, &b->sid);
}

static void copy_bits(struct addr *to, unsigned int at, const struct piece *from,
		      unsigned int count)
{
	for (unsigned int bit = 0; bit < count; bit++)
		addr_set_bits(to, at + bit, 1,
			      addr_bits(&from->sid, from->structure.block_bits + bit, 1));
}

/* §6.2, for NEXT-CSID: fills one container. Returns how many of `count` pieces went into it. */
static unsigned int pack_next(const struct piece *pieces, unsigned int count, GArray *out)
{
	unsigned int used = pieces->structure.block_bits + csid_bits(pieces), taken = 1;
	struct addr container = pieces->sid;

	for (; taken < count && share_block(pieces, &pieces[taken]); taken++) {
		const struct piece *piece = &pieces[taken];
		unsigned int len = MAX(csid_bits(piece), significant_bits(piece));

		if (!(piece->structure.flavors & FLAVOR_NEXT_CSID) || !significant_bits(piece) ||
		    used + len > SID_BITS)
			break;
		copy_bits(&container, used, piece, len);
		/* S12: a SID with an argument may end a container. */
		used = is_compressible(piece, FLAVOR_NEXT_CSID) ? used + len : SID_BITS;
	}
	g_array_append_val(out, container);
	return taken;
}

/* ComCheck(), for as many as pass it. */
static unsigned int replace_series(const struct piece *pieces, unsigned int count)
{
	unsigned int series = 1;

	while (series < count && is_compressible(&pieces[series], FLAVOR_REPLACE_CSID) &&
	       share_block(pieces, &pieces[series]) &&
	       csid_bits(&pieces[series]) == csid_bits(pieces))
		series++;
	return series;
}

/* §6.2, for REPLACE-CSID: one sequence. Returns how many pieces went into it, or 0. */
static unsigned int pack_replace(const struct piece *pieces, unsigned int count, bool followed,
				 GArray *out)
{
	unsigned int series = replace_series(pieces, count), bits = csid_bits(pieces);
	unsigned int positions = SID_BITS / bits;

	/*
	 * §6.4: only an unused position can signal that a whole SID follows, so a series that would
	 * fill its last container is split.
	 */
	if ((series < count || followed) && (series - 1) % positions == 0)
		series = series > 1 ? 2 : 0;
	if (series)
		g_array_append_val(out, pieces->sid);
	for (unsigned int i = 1; i < series; i++) {
		unsigned int position = positions - 1 - (i - 1) % positions;

		if (position == positions - 1)
			g_array_append_val(out, (struct addr){ .family = AF_INET6 });
		copy_bits(&g_array_index(out, struct addr, out->len - 1), position * bits,
			  &pieces[i], bits);
	}
	return series;
}

GArray *compress(const struct model *model, const GArray *segments, bool followed, GError **error)
{
	g_autoptr(GArray) out = g_array_new(false, false, sizeof(struct addr));
	g_autofree struct piece *pieces = g_new(struct piece, segments->len);
	unsigned int count = segments->len;

	for (unsigned int i = 0; i < count; i++) {
		pieces[i].sid = g_array_index(segments, struct addr, i);
		structure_of(model, &pieces[i].sid, &pieces[i].structure);
	}
	for (unsigned int i = 0, taken; i < count; i += taken) {
		taken = 1;
		if (is_compressible(&pieces[i], FLAVOR_NEXT_CSID))
			taken = pack_next(&pieces[i], count - i, out);
		else if (is_compressible(&pieces[i], FLAVOR_REPLACE_CSID))
			taken = pack_replace(&pieces[i], count - i, followed, out);
		else
			g_array_append_val(out, pieces[i].sid);
		if (!taken) {
			error_set(
				error, ERROR_REFUSED,
				"segment %s has the REPLACE-CSID flavour, so the one after it must "
				"be a CSID of the same block (RFC 9800 §6.4)",
				addr_text(&pieces[i].sid).s);
			return NULL;
		}
	}
	return g_steal_pointer(&out);
}
