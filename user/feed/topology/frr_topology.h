/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* A database of FRR's as nodes, links and the structures of their SIDs. */
#pragma once

#include <jansson.h>

#include "model/model.h"

/*
 * The changes that give `model` the database's nodes and links, or NULL. What the database cannot
 * tell stays as it is configured, and a link that it does not have is marked down. `warnings` is an
 * array to add to.
 */
GArray *frr_topology_changes(const struct model *model, GBytes *file, json_t *warnings,
			     GError **error);
