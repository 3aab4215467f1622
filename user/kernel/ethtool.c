// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/ethtool.h"

#include <errno.h>
#include <linux/sockios.h>
#include <sys/ioctl.h>

#include "kernel/device.h"
#include "kernel/mirror.h"

int ethtool_ask(struct mnl_socket *socket, const char *name, void *command)
{
	struct ifreq request = { .ifr_data = command };

	g_strlcpy(request.ifr_name, name, sizeof(request.ifr_name));
	return ioctl(mnl_socket_get_fd(socket), SIOCETHTOOL, &request) < 0 ? errno : 0;
}

/* A feature is found by its name, since its number differs between kernels. */
bool ethtool_feature_is_on(struct mnl_socket *socket, const char *name, const char *feature)
{
	g_autofree struct ethtool_gstrings *names =
		g_malloc0(sizeof(*names) + (size_t)FEATURE_BLOCKS * 32 * ETH_GSTRING_LEN);
	g_autofree struct ethtool_gfeatures *state =
		g_malloc0(sizeof(*state) + FEATURE_BLOCKS * sizeof(state->features[0]));

	*state = (struct ethtool_gfeatures){ .cmd = ETHTOOL_GFEATURES, .size = FEATURE_BLOCKS };
	*names =
		(struct ethtool_gstrings){ .cmd = ETHTOOL_GSTRINGS, .string_set = ETH_SS_FEATURES };
	if (ethtool_ask(socket, name, state) || state->size > FEATURE_BLOCKS ||
	    ethtool_ask(socket, name, names))
		return false;
	for (size_t i = 0; i < names->len; i++)
		if (!strncmp((char *)names->data + i * ETH_GSTRING_LEN, feature, ETH_GSTRING_LEN))
			return state->features[i / 32].active >> i % 32 & 1;
	return false;
}

bool ethtool_driver_is_among(struct mnl_socket *socket, const char *name,
			     const char *const *drivers)
{
	struct ethtool_drvinfo info = { .cmd = ETHTOOL_GDRVINFO };

	return ethtool_ask(socket, name, &info) == 0 && g_strv_contains(drivers, info.driver);
}
