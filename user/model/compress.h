/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Segment list compression (RFC 9800 §6). */
#pragma once

#include "model/model.h"

/*
 * The structure of a SID: that of the `structure` object that covers it, or else that of a locator
 * of this node in the same block, with NEXT-CSID. False if there is neither.
 */
bool structure_of(const struct model *model, const struct addr *sid, struct structure *structure);

/* §4.1.1: the argument of a NEXT-CSID of `length` bits moves up behind `block`. */
struct addr csid_shifted(const struct addr *container, unsigned int length, struct prefix block);

/* Of struct addr. `followed`: another segment, not in the list, comes after it. */
GArray *compress(const struct model *model, const GArray *segments, bool followed, GError **error);
