/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Keeps a second daemon from starting. The kernel releases a lock however the process ends. */
#pragma once

#include <glib.h>
#include <stdbool.h>

bool lock_namespace(GError **error);
/* Locks PATH.lock, making its directory if need be. `what` names the path in an error. */
bool lock_path(const char *what, const char *path, GError **error);
