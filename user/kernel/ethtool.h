/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Questions to a device's driver. Any socket will do: it only names the namespace. */
#pragma once

#include <linux/ethtool.h>
#include <stdbool.h>

#include "kernel/netlink.h"

/* Returns 0 or an errno. */
int ethtool_ask(struct mnl_socket *socket, const char *name, void *command);
bool ethtool_feature_is_on(struct mnl_socket *socket, const char *name, const char *feature);
/* `drivers` ends with NULL, and has names as `ethtool -i` prints them. */
bool ethtool_driver_is_among(struct mnl_socket *socket, const char *name,
			     const char *const *drivers);
