/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The objects of a model that feeds have put there. */
#pragma once

#include "model/model.h"

/* A set, so that a command which may displace one of them need not look at every other object. */
GHashTable *model_fed(const struct model *model);
