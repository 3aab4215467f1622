/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The prefixes of every table, and their image in the map, whose layout is in include/trie.h. */
#pragma once

#include "kernel/mirror.h"
#include "maps.h"

/* A reference of 0 deletes the prefix. */
void trie_set(const struct route_key *key, ref_t ref);
/*
 * Writes what has changed. A packet finds an address's old route or its new one: a node changes a
 * word at a time if its shape stays, and is otherwise replaced through its parent.
 */
void trie_settle(void);
void trie_free(void);
