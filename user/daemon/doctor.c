// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Runs every check, and says of each that found nothing what it looked for. */
#include "base/collections.h"
#include "daemon/config.h"
#include "daemon/describe.h"
#include "daemon/request.h"
#include "dataplane/report.h"
#include "dataplane/sync.h"
#include "doctor/carried.h"
#include "doctor/checks.h"

enum {
	/* The most findings that one check shows, since one cause can have a million effects. */
	MAX_FINDINGS = 20
};

static void check_maps(json_t *findings)
{
	if (sync_fault())
		finding_add(findings, SEVERITY_ERROR, "maps", "the data plane lags behind: %s",
			    sync_fault());
}

static void check_links(json_t *findings)
{
	hash_for_each(struct interface, port, model_objects(config_model(), KIND_INTERFACE)) {
		const struct link *link = mirror_link_named(port->name);

		if (link && !(link->flags & IFF_UP))
			mend_link(finding_add(findings, SEVERITY_WARNING, "links", "%s is down",
					      link->name),
				  "ip link set dev %s up", link->name);
		else if (link && !link->up)
			finding_add(findings, SEVERITY_WARNING, "links",
				    "%s has no carrier: look at its cable, or its peer",
				    link->name);
	}
}

/* In the order of the kinds, so that causes come before their effects. */
static void check_objects(json_t *findings)
{
	for (enum kind kind = 0; kind < KIND_COUNT; kind++) {
		if (noun_is_settings(nouns[kind]) || report_may_stand_by(kind))
			continue;
		hash_for_each(struct object, object, model_objects(config_model(), kind)) {
			g_autofree char *reason = describe_inactive(object, NULL);

			if (reason && json_array_size(findings) >= MAX_FINDINGS)
				json_array_append_new(findings, json_null()); /* only counted */
			else if (reason)
				mend_inactive(finding_add(findings, SEVERITY_ERROR, "objects",
							  "%s %s is inactive: %s",
							  nouns[kind]->name, object->name, reason),
					      object, reason);
		}
	}
}

static const struct check {
	const char *name;
	void (*run)(json_t *findings);
	const char *all_well;
} checks[] = {
	{ "maps", check_maps, "the data plane has every change" },
	{ "links", check_links, "no interface is down" },
	{ "hooks", check_hooks, "no driver, mode or other program keeps srbpf from native XDP" },
	{ "offloads", check_offloads, "none gets in the way of XDP" },
	{ "mtu", check_mtus, "every link has room for what is pushed towards it" },
	{ "neighbors", check_neighbors, "every next hop is resolved" },
	{ "rules", check_rules, "no ip rule asks what only the kernel can test" },
	{ "forwarding", check_forwarding, "no sysctl is at odds with what srbpf takes or leaves" },
	{ "rp_filter", check_reverse_paths, "it is neither skipped nor in the way" },
	{ "netfilter", check_netfilter, "no chain misses what srbpf forwards" },
	{ "ipsec", check_ipsec, "no policy covers what srbpf sends" },
	{ "boundary", check_boundary, "no way round an edge port was found" },
	{ "objects", check_objects, "all are active" },
};

static void run_check(const struct check *check, json_t *all)
{
	g_autoptr(json_t) found = json_array();
	bool trouble = false;
	json_t *finding;
	size_t index;

	check->run(found);
	json_array_foreach(found, index, finding) {
		if (index < MAX_FINDINGS)
			json_array_append(all, finding);
		else
			trouble |= json_is_null(finding) || finding_is_trouble(finding);
	}
	if (json_array_size(found) > MAX_FINDINGS)
		finding_add(all, trouble ? SEVERITY_WARNING : SEVERITY_NOTE, check->name,
			    "and %zu more", json_array_size(found) - MAX_FINDINGS);
	if (!json_array_size(found))
		finding_add(all, SEVERITY_OK, check->name, "%s", check->all_well);
}

json_t *handle_doctor(G_GNUC_UNUSED struct request *request, G_GNUC_UNUSED GError **error)
{
	json_t *findings = json_array();

	findings_of_kernel(findings);
	for (size_t i = 0; i < G_N_ELEMENTS(checks); i++)
		run_check(&checks[i], findings);
	carried_forget();
	return findings;
}
