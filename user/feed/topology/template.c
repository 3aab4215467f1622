// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/topology/template.h"

bool template_lacks_discriminator(const struct template *template)
{
	const struct monitor *monitor = &template->monitor;

	return monitor_has(monitor, PROBE_SBFD) && !monitor->remote_discriminator;
}

bool template_for(const struct model *model, uint32_t color, const struct addr *endpoint, bool fed,
		  struct template *template)
{
	g_autofree char *name = g_strdup_printf("%u", color);
	const struct template *found = (void *)model_find(model, KIND_TEMPLATE, name);

	if (!found || found->applies_to == (fed ? TEMPLATE_DYNAMIC : TEMPLATE_FED))
		return false;
	*template = *found;
	if (template_lacks_discriminator(template))
		template->monitor.remote_discriminator =
			addr_bits(endpoint, 8 * addr_size(endpoint) - 32, 32);
	return true;
}

void template_apply(const struct template *template, bool labelled, struct path *path)
{
	path->drop_upon_invalid |= template->drop_upon_invalid;
	path->monitor = template->monitor;
	if (labelled)
		return;
	path->mode = template->mode;
	path->hmac = template->hmac;
	path->compress = template->compress;
}
