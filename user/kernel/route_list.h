/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The store of routes. Those of one key form a route list, best first. */
#pragma once

#include "kernel/mirror.h"

struct entry {
	struct kernel_route route;
	struct route_key key;
	uint32_t selector;
	uint32_t variant;
	uint32_t seen;
	int8_t preference;
	bool contested; /* it has had a rival at some time */
};

/* The change that one message makes to one route list. */
struct edit {
	struct entry subject; /* what the message names */
	struct entry *head;
	const struct kernel_nexthops *retired; /* kept alive until the observer has been told */
	bool changed;
};

typedef bool entry_test(const struct entry *entry, const struct entry *subject);

void route_lists_start(void);
void route_lists_stop(void);
void route_lists_sweep(void);

/* For kernel_route's `source`. */
uint32_t route_lists_number_source(const struct prefix *source);

struct entry *route_list_head(const struct route_key *key);
/* The first, from `entry` on, that passes `test`. */
struct entry *route_list_find(struct entry *entry, entry_test *test, const struct entry *subject);

bool entry_is_marked(const struct entry *entry);
/* Rivals have the same selector and metric, so their order depends on how each was added. */
bool entry_is_rival(const struct entry *entry, const struct entry *subject);

/* Adds a copy of the subject, behind its rivals or ahead of them. */
void edit_create(struct edit *edit, bool append);
void edit_destroy(struct edit *edit, struct entry *entry);
/* Takes over the reference `held`. */
void edit_set_nexthops(struct edit *edit, struct entry *entry, const struct kernel_nexthops *held);
/* Moves an entry behind the rivals that the dump listed before it. */
void edit_reorder(struct edit *edit, struct entry *entry);
/* Ends the edit, and tells the observer if it changed anything. */
void edit_publish(const struct edit *edit);
