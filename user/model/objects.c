// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What all kinds of object have in common. */
#include "model/objects.h"

#include "base/error.h"
#include "model/kind.h"

const struct kind_info *const kinds[KIND_COUNT] = {
#define X(id, name, ...) [KIND_##id] = &name##_kind,
	KINDS(X)
#undef X
};

struct object *object_new(enum kind kind)
{
	struct object *object = g_malloc0(kinds[kind]->size);

	object->kind = kind;
	return object;
}

struct object *object_share(struct object *object)
{
	object->shares++;
	return object;
}

void object_free(struct object *object)
{
	if (!object)
		return;
	if (object->shares) {
		object->shares--;
		return;
	}
	if (kinds[object->kind]->clear)
		kinds[object->kind]->clear(object);
	g_free(object->name);
	g_free(object->line);
	g_free(object->secret);
	g_free(object);
}

bool object_check(const struct object *object, GError **error)
{
	return !kinds[object->kind]->check || kinds[object->kind]->check(object, error);
}

bool table_is_given(const struct table_name *table)
{
	return table->id || table->vrf[0];
}

bool check_routable_ipv6(const char *what, const struct addr *addr, GError **error)
{
	if (addr->family != AF_INET6)
		return misuse(error, "%s %s is IPv4; it must be IPv6", what, addr_text(addr).s);
	if (!addr_is_unicast(addr) || addr_is_link_local(addr))
		return misuse(error, "%s %s is not a routable unicast address", what,
			      addr_text(addr).s);
	return true;
}
