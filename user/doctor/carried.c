// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "doctor/carried.h"

#include "base/collections.h"
#include "base/host.h"
#include "command/noun.h"
#include "dataplane/fib/table.h"
#include "dataplane/maps/pool.h"
#include "doctor/checks.h"
#include "model/feed.h"
#include "model/label.h"
#include "model/policy.h"

enum {
	SAMPLES = 8 /* few, as each needs a query to the kernel for each port */
};

static void use_free(void *use)
{
	g_array_unref(((struct table_use *)use)->remote);
	g_free(use);
}

static struct table_use *note(struct carried *carried, const struct object *object,
			      const struct table_name *name, bool ip4)
{
	void *table = GUINT_TO_POINTER(table_named(name));
	struct table_use *use = g_hash_table_lookup(carried->tables[ip4], table);

	if (!use) {
		use = g_new0(struct table_use, 1);
		use->remote = g_array_new(false, false, sizeof(struct prefix));
		g_hash_table_insert(carried->tables[ip4], table, use);
	}
	carried->any[ip4] = object;
	if (object_is_in_kernel(object))
		carried->any_fed[ip4] = object;
	return use;
}

static void note_route(struct carried *carried, const struct route *route)
{
	const struct object *object = &route->object;
	struct table_use *use =
		note(carried, object, &route->table, route->prefix.addr.family == AF_INET);

	use->steering = object;
	if (use->remote->len < SAMPLES)
		g_array_append_val(use->remote, route->prefix);
	if (!object_is_in_kernel(object))
		return;
	use->fed_route = object;
	*(route->target.segments->len ? &carried->fed_segments : &carried->fed_labels) = object;
}

static void note_rule(struct carried *carried, const struct rule *rule)
{
	int family = rule->to.addr.family ?: rule->from.addr.family;

	for (int ip4 = 0; ip4 < 2; ip4++)
		if (!family || (family == AF_INET) == ip4)
			note(carried, &rule->object, &rule->table, ip4)->steering = &rule->object;
}

unsigned int payloads_routed(const struct object *object)
{
	const struct label *label = (const struct label *)object;
	const struct sid *sid = (const struct sid *)object;

	if (object->kind == KIND_SID)
		return sid->flavors & FLAVOR_USD ? PAYLOAD_IP :
						   behaviors[sid->behavior].payloads & PAYLOAD_IP;
	return object->kind == KIND_LABEL && label->pop && !label->target.nexthops->len ?
		       PAYLOAD_IP :
		       0;
}

static void note_decapsulation(struct carried *carried, const struct object *object,
			       const struct table_name *table, bool looks_up)
{
	for (int ip4 = 0; ip4 < 2; ip4++) {
		struct table_use *use;

		if (!(payloads_routed(object) & (ip4 ? PAYLOAD_IPV4 : PAYLOAD_IPV6)))
			continue;
		use = note(carried, object, table, ip4);
		if (looks_up)
			use->decapsulating = object;
	}
}

static void note_sid(struct carried *carried, const struct sid *sid)
{
	note_decapsulation(carried, &sid->object, &sid->table,
			   behaviors[sid->behavior].binding != BINDS_NEXTHOPS);
	carried->sid = carried->any[false] = &sid->object;
	if (object_is_in_kernel(&sid->object))
		carried->fed_sid = carried->any_fed[false] = &sid->object;
}

static struct carried find(void)
{
	const struct model *model = installed_model();
	struct carried carried = {};

	for (size_t i = 0; i < G_N_ELEMENTS(carried.tables); i++)
		carried.tables[i] = g_hash_table_new_full(NULL, NULL, NULL, use_free);
	hash_for_each(struct sid, sid, model_objects(model, KIND_SID))
		note_sid(&carried, sid);
	hash_for_each(struct label, label, model_objects(model, KIND_LABEL)) {
		note_decapsulation(&carried, &label->object, &label->table, true);
		if (object_is_in_kernel(&label->object))
			carried.fed_label = &label->object;
	}
	hash_for_each(struct rule, rule, model_objects(model, KIND_RULE))
		note_rule(&carried, rule);
	hash_for_each(struct route, route, model_objects(model, KIND_ROUTE))
		note_route(&carried, route);
	return carried;
}

static struct carried found;

const struct carried *carried_now(void)
{
	if (!found.tables[0])
		found = find();
	return &found;
}

void carried_forget(void)
{
	for (size_t i = 0; i < G_N_ELEMENTS(found.tables); i++)
		g_clear_pointer(&found.tables[i], g_hash_table_unref);
}

const struct table_use *carried_in(const struct carried *carried, uint32_t table, int family)
{
	static GArray none;
	static const struct table_use unused = { .remote = &none };

	return g_hash_table_lookup(carried->tables[family == AF_INET], GUINT_TO_POINTER(table)) ?:
		       &unused;
}

bool port_routes(const struct port *port)
{
	const struct link *link = mirror_link(port->ifindex);

	return link && link->up && !((struct port_entry *)pool_at(POOL_PORTS, port->slot))->circuit;
}

/*
 * The first addresses of a default route are no host's, so a benchmarking address (RFC 6890) is
 * used instead.
 */
struct addr host_in(const struct prefix *prefix)
{
	static const uint8_t ip4[4] = { 198, 18, 0, 1 }, ip6[16] = { 0x20, 1, 0, 2, [15] = 1 };
	struct addr host =
		addr_from(prefix->addr.family, prefix->addr.family == AF_INET ? ip4 : ip6);

	if (prefix_contains(prefix, &host))
		return host;
	host = prefix->addr;
	host.bytes[addr_size(&host) - 1] |= prefix->len + 2U <= addr_size(&host) * 8 ? 2 : 0;
	return host;
}

bool link_is_numbered(const struct link *link, int family)
{
	array_for_each(struct prefix, own, link->addresses)
		if (own->addr.family == family &&
		    (family == AF_INET || !addr_is_link_local(&own->addr)))
			return true;
	return false;
}

/* A link's own IPv6 `forwarding` affects only neighbour discovery, unlike force_forwarding. */
bool link_forwards(const struct link *link, int family)
{
	if (family == AF_INET)
		return host_sysctl("net/ipv4/conf/%s/forwarding", link->name) > 0;
	return host_sysctl("net/ipv6/conf/all/forwarding") > 0 ||
	       host_sysctl("net/ipv6/conf/%s/force_forwarding", link->name) > 0;
}

void mend_transit(json_t *finding, const struct interface *interface)
{
	struct interface plain = *interface;

	plain.transit = false;
	mend_by_change(finding, (struct change){ &plain.object, &plain.object });
}

char *object_phrase(const struct object *object)
{
	return g_strdup_printf("%s %s", nouns[object->kind]->name, object->name);
}
