/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Hands objects to their installers. */
#pragma once

#include "dataplane/fib/installer.h"

void install_model(const struct model *model);
void uninstall_model(void);
/* Both take an array of struct change. */
bool install_check(const GArray *changes, GError **error);
void install_changes(const GArray *changes);
/* Installs again whatever follows a topic that has been announced. */
void install_settle(void);
/* A number that increases whenever an object is installed or uninstalled. */
uint64_t install_revision(void);
