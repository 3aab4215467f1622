// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "command/build.h"

#include "command/command.h"
#include "command/parts.h"

void *object_begin(enum kind kind)
{
	struct object *object = object_new(kind);

	options_init(nouns[kind]->options, object);
	return object;
}

bool object_finish(struct object *object, GError **error)
{
	if (options_check(nouns[object->kind]->options, object, error))
		return object_seal(object, error);
	object_spell(object);
	return false;
}

label_t label_of(uint64_t value)
{
	return LABEL_GIVEN | MIN(value, LABEL_VALUE);
}

void labels_add(GArray **labels, uint64_t value)
{
	*(label_t *)list_add(labels) = label_of(value);
}

void addresses_add(GArray **addresses, const struct addr *addr)
{
	*(struct addr *)list_add(addresses) = *addr;
}

static void *group_add(GArray **list, const struct value_type *type)
{
	void *group = list_add(list);

	options_init(type->members, group);
	return group;
}

struct nexthop *nexthops_add(GArray **nexthops, const struct addr *via, const char *dev)
{
	struct nexthop *nexthop = group_add(nexthops, &nexthop_value);

	if (via)
		nexthop->via = *via;
	g_strlcpy(nexthop->dev, dev, sizeof(nexthop->dev));
	return nexthop;
}

struct other_list *other_lists_add(GArray **others)
{
	return group_add(others, &other_list_value);
}

struct segment_list *segment_lists_add(GArray **lists)
{
	return group_add(lists, &segment_list_value);
}

void list_share(GArray **list, GArray *other)
{
	g_array_ref(other);
	g_array_unref(*list);
	*list = other;
}
