// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Whether each port is served, and by the best hook that its driver and its offloads allow. */
#include "base/collections.h"
#include "dataplane/fib/table.h"
#include "dataplane/port/clsact.h"
#include "dataplane/port/port.h"
#include "dataplane/port/stacked.h"
#include "dataplane/port/xdp.h"
#include "doctor/checks.h"
#include "kernel/framing.h"

static void mend_mode(json_t *finding, const struct interface *interface)
{
	struct interface mended = *interface;

	mended.mode = HOOK_AUTO;
	mend_by_change(finding, (struct change){ &mended.object, &mended.object });
}

static void check_hook(json_t *findings, const struct port *port)
{
	const struct interface *interface = port->interface;
	g_autofree char *holder = port->hook == HOOK_TC ? xdp_holder(port->ifindex) : NULL;
	const struct link *link = mirror_link(port->ifindex);
	const char *name = interface->name;
	json_t *finding;

	if (port->choice.warning && !blames_offload(port->choice.warning)) {
		mend_mode(finding_add(findings, SEVERITY_WARNING, "hooks", "%s: %s", name,
				      port->choice.warning),
			  interface);
	} else if (link && link_is_bare(link)) {
		return; /* tc is the only hook that it can have */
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
	} else if (port->hook == HOOK_TC && !blames_offload(port->choice.why)) {
		finding_add(findings, SEVERITY_NOTE, "hooks", "%s: it runs at tc: %s", name,
			    port->choice.why);
	}
}

/* srbpf can get in front of any filter but one at priority 1. */
static void mend_filter(json_t *finding, const struct port *port)
{
	bool ingress = port->tc_faults[INGRESS];
	enum program side = ingress ? PROGRAM_TC : PROGRAM_EGRESS;
	g_autoptr(GArray) filters = clsact_list(port->ifindex, side);
	const struct tc_filter *foreign = clsact_first_foreign(filters);

	if (!foreign || !clsact_find(filters, program_id(side)))
		return;
	mend_link(finding, "tc filter del dev %s %s priority %u", port->interface->name,
		  ingress ? "ingress" : "egress", foreign->priority);
	finding_remark(finding, "then add it again with a higher number");
}

static void report_fault(json_t *findings, const struct port *port)
{
	json_t *finding = finding_add(findings, SEVERITY_ERROR, "hooks", "%s is faulty: %s",
				      port->interface->name, port->fault);

	if (port_tc_fault(port))
		mend_filter(finding, port);
}

static void check_filters(json_t *findings, const struct port *port)
{
	g_autoptr(GArray) filters = clsact_list(port->ifindex, PROGRAM_TC);

	if (clsact_first_foreign(filters))
		finding_add(findings, SEVERITY_NOTE, "hooks",
			    "%s: its tc ingress filters see only what srbpf leaves to the kernel",
			    port->interface->name);
}

/* Finds a macvlan that was left out of the VRF or rule that gives its core port a table. */
static void check_macvlan(json_t *findings, const struct link *upper)
{
	const struct port *port = stacked_is_virtual_mac(upper) ? port_on(upper->lower) : NULL;
	json_t *finding;

	if (!port || port_on(upper->ifindex) || port_table(port) == TABLE_MAIN ||
	    table_of_link(upper->ifindex) != TABLE_MAIN)
		return;
	finding = finding_add(
		findings, SEVERITY_WARNING, "hooks",
		"%s: its frames come by %s, which is in table %u, but the kernel routes "
		"them in the main table",
		upper->name, port->interface->name, port_table(port));
	mend_link(finding, "srbpf interface add %s role core table %u", upper->name,
		  port_table(port));
	finding_remark(finding, "or put it in the same VRF; unless it is meant for the main table");
}

void check_hooks(json_t *findings)
{
	if (!g_hash_table_size(ports_all()))
		finding_mend(finding_add(findings, SEVERITY_WARNING, "hooks",
					 "srbpf is on no interface, so it sees no packet"),
			     "srbpf interface add NAME role core");
	hash_for_each(struct port, port, ports_all()) {
		if (port->fault) {
			report_fault(findings, port);
		} else if (port->ifindex) {
			check_hook(findings, port);
			check_filters(findings, port);
		}
	}
	hash_for_each(struct link, link, mirror_links())
		check_macvlan(findings, link);
}
