/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The limits on routes and tables, which the model's routes share with the kernel's. */
#pragma once

#include "model/changes.h"

/* Both take an array of struct change. */
bool limits_check(const GArray *changes, GError **error);
/* Before they are applied: leaves out the new routes that do not fit, and only those. */
void limits_trim(GArray *changes);
