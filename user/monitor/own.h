/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The addresses that a reflector may answer from. The monitors' thread cannot read the model. */
#pragma once

#include "model/model.h"

/* A set of struct addr: the host's addresses and the local SIDs, in the main table. */
GHashTable *own_addresses(const struct model *model);
