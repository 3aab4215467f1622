// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Offloads and drivers that get in the way of XDP. */
#include <unistd.h>

#include "base/collections.h"
#include "dataplane/fib/egress.h"
#include "dataplane/port/port.h"
#include "dataplane/port/refusals.h"
#include "doctor/checks.h"
#include "kernel/framing.h"
#include "kernel/offload.h"

#define RUN "; run `"

/* Makes a finding of a phrase of kernel/offload.h, if it has a command. */
static bool add_offload(json_t *findings, const char *name, const char *effect, const char *phrase)
{
	const char *run = phrase ? strstr(phrase, RUN) : NULL,
		   *end = run ? strrchr(run, '`') : NULL;
	g_autofree char *command = NULL, *quoted = NULL;
	g_auto(GStrv) words = NULL;
	json_t *finding;

	if (!run || end < run + strlen(RUN))
		return false;
	command = g_strndup(run + strlen(RUN), end - run - strlen(RUN));
	words = g_strsplit(command, " ", -1);
	quoted = shell_line(words);
	finding = finding_add(findings, SEVERITY_WARNING, "offloads", "%s: %s%.*s", name, effect,
			      (int)(run - phrase), phrase);
	finding_mend(finding, "%s", quoted);
	if (strstr(end, "namespace"))
		finding_remark(finding, "in the namespace of the peer");
	return true;
}

bool blames_offload(const char *phrase)
{
	return phrase && strstr(phrase, RUN);
}

static void check_queues(json_t *findings, const struct link *link)
{
	unsigned int queues = offload_xdp_transmit_cpus(link);
	long cpus = sysconf(_SC_NPROCESSORS_ONLN);
	json_t *finding;

	if (!queues || queues >= cpus)
		return;
	finding = finding_add(findings, SEVERITY_NOTE, "offloads",
			      "%s: XDP sends to it by way of tc from CPU %u and above, "
			      "for which its driver has no queue",
			      link->name, queues);
	mend_link(finding, "ethtool -L %s combined %ld", link->name, cpus);
	finding_remark(finding, "or keep every port's interrupts on the CPUs below %u", queues);
}

/* The kernel is asked afresh, as the daemon watches only the links that carry traffic. */
static void check_egress(json_t *findings, const struct egress *egress)
{
	const struct link *link = mirror_link(egress->ifindex);
	const char *effect = "XDP sends to it by way of tc, since ";
	g_autofree char *obstacle = NULL;

	if (!link || !link->up || link->flags & IFF_LOOPBACK || egress_parent(link) ||
	    link_is_bare(link) || (egress->port == NO_PORT && !egress->probed))
		return;
	obstacle = offload_xdp_transmit_obstacle(link, egress->native);
	if (!obstacle)
		check_queues(findings, link);
	else if (!add_offload(findings, link->name, effect, obstacle))
		finding_add(findings, SEVERITY_NOTE, "offloads", "%s: %s%s", link->name, effect,
			    obstacle);
}

void check_offloads(json_t *findings)
{
	bool runs_xdp = false;

	hash_for_each(struct port, port, ports_all()) {
		runs_xdp |= port_runs_xdp(port);
		if (!add_offload(findings, port->interface->name, "", port->choice.warning))
			add_offload(findings, port->interface->name, "", port->choice.why);
	}
	if (!runs_xdp)
		return;
	hash_for_each(struct egress, egress, egress_all())
		check_egress(findings, egress);
	if (refusals_obstacle())
		finding_add(findings, SEVERITY_NOTE, "offloads", "%s", refusals_obstacle());
}
