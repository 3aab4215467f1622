/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The daemon's side of the trie. It has a node for each byte of each prefix. Unlike in the map,
 * prefixes are not pushed to the leaves and nodes are not packed.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "maps.h"

enum {
	ITEM_CHILD = 9
};

/* A prefix that ends within the node's byte, or the node after it. */
struct trie_item {
	uint8_t bits; /* 1 to 8, or ITEM_CHILD */
	uint8_t byte;
	union {
		ref_t ref;
		struct trie_node *child;
	};
};

struct trie_node {
	struct trie_item *items; /* by `bits`, and then by `byte` */
	struct trie_item only;	 /* most nodes have one, and `items` then points here */
	uint16_t count;
	bool clean;    /* nothing under it has changed since its image was written */
	uint8_t units; /* the image's length in pool entries; 0 if it has none of its own */
	ref_t image;
	ref_t inherited; /* what the image has where none of these prefixes matches */
};

/*
 * Returns the reference of the node's image in the map, and writes that if it is stale. `depth` is
 * the byte of the address that the node stands for.
 */
ref_t trie_image(struct trie_node *node, unsigned int depth, ref_t inherited);
void trie_drop_image(struct trie_node *node);
