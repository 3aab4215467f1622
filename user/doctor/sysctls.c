// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Settings that the kernel would heed for the packets that srbpf has taken over from it, by the
 * kernel feed or on a transit port. What is configured in srbpf itself never depended on them.
 */
#include "base/collections.h"
#include "base/host.h"
#include "doctor/carried.h"
#include "doctor/checks.h"
#include "model/mpls.h"

enum {
	PIPE_TTL = 255
};

/*
 * An object of the kernel feed that takes a family's packets from this port, or else the port if it
 * is `transit`.
 */
static const struct object *heir(const struct carried *carried, const struct port *port, int family)
{
	const struct object *fed = carried_in(carried, port_table(port), family)->fed_route;

	if (!fed && family == AF_INET6 && port->interface->role == ROLE_CORE)
		fed = carried->fed_sid;
	return fed ?: port->interface->transit ? &port->interface->object : NULL;
}

/* `transit` asks for forwarding explicitly, so there it is only worth a note. */
static json_t *report_override(json_t *findings, const struct port *port,
			       const struct object *object, const char *setting)
{
	g_autofree char *culprit = object_phrase(object);
	bool asked = object->kind == KIND_INTERFACE;

	return finding_add(findings, asked ? SEVERITY_NOTE : SEVERITY_WARNING, "forwarding",
			   "%s: %s, but srbpf forwards from it, as %s%s", port->interface->name,
			   setting, asked ? "it is transit" : "for ", asked ? "" : culprit);
}

static void check_ip4(json_t *findings, const struct port *port, const struct object *object)
{
	const struct link *link = mirror_link(port->ifindex);

	if (object && !link_forwards(link, AF_INET))
		mend_link(report_override(findings, port, object, "IPv4 forwarding is off"),
			  "sysctl -w net/ipv4/conf/%s/forwarding=1", link->name);
}

static void check_ip6(json_t *findings, const struct port *port, const struct object *object)
{
	const struct link *link = mirror_link(port->ifindex);

	if (!object)
		return;
	if (host_sysctl("net/ipv6/conf/%s/disable_ipv6", link->name) > 0)
		mend_link(report_override(findings, port, object, "disable_ipv6 is on"),
			  "sysctl -w net/ipv6/conf/%s/disable_ipv6=0", link->name);
	else if (!link_forwards(link, AF_INET6))
		finding_mend(report_override(findings, port, object, "IPv6 forwarding is off"),
			     "sysctl -w net/ipv6/conf/all/forwarding=1");
}

static void check_transit(json_t *findings, const struct interface *port)
{
	if (host_sysctl("net/ipv4/conf/%s/route_localnet", port->name) > 0 ||
	    host_sysctl("net/ipv4/conf/all/route_localnet") > 0)
		mend_transit(finding_add(findings, SEVERITY_NOTE, "forwarding",
					 "%s: route_localnet is on, but srbpf drops what is to "
					 "or from 127.0.0.0/8",
					 port->name),
			     port);
	if (host_sysctl("net/ipv4/ip_forward_use_pmtu") > 0)
		mend_transit(finding_add(findings, SEVERITY_NOTE, "forwarding",
					 "%s: ip_forward_use_pmtu is on, but srbpf forwards plain "
					 "IPv4 by the MTU of the link and the route",
					 port->name),
			     port);
}

static void check_hmac(json_t *findings, const struct interface *port)
{
	struct interface strict = *port;
	json_t *finding;

	if (port->hmac_required ||
	    host_sysctl("net/ipv6/conf/%s/seg6_require_hmac", port->name) <= 0)
		return;
	strict.hmac_required = true;
	finding = finding_add(findings, SEVERITY_WARNING, "forwarding",
			      "%s: seg6_require_hmac is on, but the kernel feed's SIDs take "
			      "packets with no HMAC",
			      port->name);
	mend_by_change(finding, (struct change){ &strict.object, &strict.object });
	finding_remark(finding,
		       "after 'srbpf key add ... format linux' for each of the kernel's keys");
}

static void check_core(json_t *findings, const struct carried *carried, const struct port *port)
{
	const char *name = port->interface->name;

	if (carried->fed_sid)
		check_hmac(findings, port->interface);
	if (carried->fed_label && host_sysctl("net/mpls/conf/%s/input", name) == 0)
		mend_link(report_override(findings, port, carried->fed_label, "MPLS input is off"),
			  "sysctl -w net/mpls/conf/%s/input=1", name);
	if (carried->fed_sid && host_sysctl("net/ipv6/conf/%s/ioam6_enabled", name) > 0)
		finding_add(findings, SEVERITY_NOTE, "forwarding",
			    "%s: ioam6_enabled is on, but srbpf's SIDs fill in no IOAM trace",
			    name);
}

/* RFC 3443 */
static void check_ttl_model(json_t *findings)
{
	int propagates = host_sysctl("net/mpls/ip_ttl_propagate");
	int ttl = host_sysctl("net/mpls/default_ttl");
	bool pipe = model_mpls(installed_model())->ttl == TTL_PIPE;

	if (propagates == pipe)
		finding_mend(finding_add(findings, SEVERITY_WARNING, "forwarding",
					 "ip_ttl_propagate is %d, but the kernel feed's labels "
					 "follow the %s model",
					 propagates, pipe ? "pipe" : "uniform"),
			     "srbpf mpls set ttl %s", pipe ? "uniform" : "pipe");
	else if (pipe && ttl > 0 && ttl != PIPE_TTL)
		finding_mend(
			finding_add(findings, SEVERITY_NOTE, "forwarding",
				    "MPLS's default_ttl is %d, but srbpf pushes labels with %d",
				    ttl, PIPE_TTL),
			"sysctl -w net/mpls/default_ttl=%d", PIPE_TTL);
}

/*
 * host_sysctl() also returns -1 for a missing setting, but this one is missing only without IPv6.
 */
static void check_flow_label(json_t *findings)
{
	if (host_sysctl("net/ipv6/seg6_flowlabel") == -1)
		finding_mend(finding_add(findings, SEVERITY_NOTE, "forwarding",
					 "seg6_flowlabel is -1, but srbpf gives every outer header "
					 "a flow label"),
			     "sysctl -w net/ipv6/seg6_flowlabel=1");
}

void check_sysctls(json_t *findings)
{
	const struct carried *carried = carried_now();

	hash_for_each(struct port, port, ports_all()) {
		if (!port_routes(port))
			continue;
		if (link_is_numbered(mirror_link(port->ifindex), AF_INET))
			check_ip4(findings, port, heir(carried, port, AF_INET));
		check_ip6(findings, port, heir(carried, port, AF_INET6));
		if (port->interface->transit)
			check_transit(findings, port->interface);
		if (port->interface->role == ROLE_CORE)
			check_core(findings, carried, port);
	}
	if (carried->fed_label || carried->fed_labels)
		check_ttl_model(findings);
	if (carried->fed_segments)
		check_flow_label(findings);
}
