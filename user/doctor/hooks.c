// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Whether each port has the best hook that its driver and its offloads allow. */
#include "base/collections.h"
#include "dataplane/hook.h"
#include "dataplane/port.h"
#include "doctor/checks.h"

static void mend_mode(json_t *finding, const struct interface *interface)
{
	struct interface mended = *interface;

	mended.mode = HOOK_AUTO;
	mend_by_change(finding, (struct change){ &mended.object, &mended.object });
}

static void check_hook(json_t *findings, const struct port *port)
{
	const struct interface *interface = port->interface;
	g_autofree char *holder = port->hook == HOOK_TC ? hook_xdp_holder(port->ifindex) : NULL;
	const char *name = interface->name;
	json_t *finding;

	if (port->warning && !blames_offload(port->warning)) {
		mend_mode(finding_add(findings, SEVERITY_WARNING, "hooks", "%s: %s", name,
				      port->warning),
			  interface);
	} else if (interface->mode == HOOK_GENERIC) {
		mend_mode(
			finding_add(findings, SEVERITY_WARNING, "hooks",
				    "%s: generic XDP is for testing: tc is as fast, and keeps GSO",
				    name),
			interface);
	} else if (holder) {
		finding =
			finding_add(findings, SEVERITY_WARNING, "hooks",
				    "%s: srbpf runs at tc, and sees only what another lets by: %s",
				    name, holder);
		mend_link(finding,
			  "ip link set dev %1$s xdpdrv off && ip link set dev %1$s xdpgeneric off",
			  name);
	} else if (interface->mode == HOOK_TC) {
		mend_mode(finding_add(findings, SEVERITY_NOTE, "hooks",
				      "%s: it is set to tc, so the driver's XDP is not tried",
				      name),
			  interface);
	} else if (port->hook == HOOK_TC && !blames_offload(port->why)) {
		finding_add(findings, SEVERITY_NOTE, "hooks", "%s: it runs at tc: %s", name,
			    port->why);
	}
}

void check_hooks(json_t *findings)
{
	if (!g_hash_table_size(ports_all()))
		finding_mend(finding_add(findings, SEVERITY_WARNING, "hooks",
					 "srbpf is on no interface, so it sees no packet"),
			     "srbpf interface add NAME role core");
	hash_for_each(struct port, port, ports_all())
		if (port->ifindex && !port->obstacle)
			check_hook(findings, port);
}
