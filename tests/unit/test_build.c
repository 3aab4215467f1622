// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A built object must meet all that a typed one must, and be refused in the same words. */
#include "command/build.h"

#include "language.h"

#include "model/mpls.h"
#include "model/target.h"

static const struct addr gateway = { AF_INET, { 192, 0, 2, 1 } };

static void assert_checkable(const struct option_row *options)
{
	for (const struct option_row *option = options; option->name; option++)
		if (option->type->members)
			assert_checkable(option->type->members);
		else if (option->type->parse && !option->type->valid)
			fail_msg("the type of '%s' cannot check a value", option->name);
}

static void test_every_option_of_every_kind_can_be_checked(void **state G_GNUC_UNUSED)
{
	for (enum kind kind = 0; kind < KIND_COUNT; kind++)
		assert_checkable(nouns[kind]->options);
}

/* Takes the object. `refusal` is part of the message, or NULL if it is valid. */
static void assert_as_parsed(void *built, const char *refusal)
{
	g_autoptr(object_t) object = built;
	g_autoptr(GError) ours = NULL, theirs = NULL;
	g_auto(command_t) command = { 0 };

	assert_int_equal(object_finish(object, &ours), !refusal);
	assert_int_equal(parse_line(object->line, &command, &theirs), !refusal);
	if (!refusal) {
		assert_string_equal(object->line, command.object ? command.object->line : "");
		return;
	}
	assert_mentions(ours, refusal);
	assert_string_equal(ours->message, theirs->message);
}

static struct route *labelled_route(void)
{
	struct route *route = object_begin(KIND_ROUTE);

	route->prefix = (struct prefix){ { AF_INET, { 10, 2 } }, 16 };
	labels_add(&route->target.labels, 16002);
	nexthops_add(&route->target.nexthops, &gateway, "eth0");
	return route;
}

/* Builds a valid route, changes it as the statement says, and compares with the parser. */
#define SPOILED(statement, refusal)                                         \
	do {                                                                \
		struct route *route = labelled_route();                     \
		struct nexthop *hop = (void *)route->target.nexthops->data; \
                                                                            \
		(void)hop;                                                  \
		statement;                                                  \
		assert_as_parsed(route, refusal);                           \
	} while (0)

static void test_a_route_has_the_bounds_of_its_options(void **state G_GNUC_UNUSED)
{
	SPOILED(hop->weight = MAX_WEIGHT, NULL);
	SPOILED(hop->weight = MAX_WEIGHT + 1, "out of range");
	SPOILED(hop->weight = 0, "out of range");
	SPOILED(strcpy(hop->dev, "a\x01"), "printable");
	SPOILED(strcpy(hop->dev, "a/b"), "cannot name an interface");
	SPOILED(route->mtu = 65536, "out of range");
	SPOILED(route->table.id = 0, "out of range");
	SPOILED(route->table.id = 255, "local addresses");
	SPOILED(route->prefix.len = 8, "host bits");
	SPOILED(route->prefix.len = 33, "bad prefix length");
	SPOILED(route->target.mode = 3, "mode");
	SPOILED(route->target.policy = g_strdup("-p"), "not a name");
	SPOILED(labels_add(&route->target.labels, MAX_LABEL), NULL);
	SPOILED(labels_add(&route->target.labels, MAX_LABEL + 1), "out of range");
	SPOILED(labels_add(&route->target.labels, LABEL_INDEX | 5), "out of range");
	SPOILED(*(struct label_range *)list_add(&hop->srgb) = ((struct label_range){ 99, 98 }),
		"upwards");
	SPOILED(for (int i = 0; i < MAX_LABELS; i++) labels_add(&route->target.labels, 100),
		"too many labels");
	SPOILED(route->target.hmac = 1, "hmac");
}

static void test_what_is_required_must_be_there(void **state G_GNUC_UNUSED)
{
	g_autoptr(object_t) label = object_begin(KIND_LABEL);
	g_autoptr(object_t) route = &labelled_route()->object;
	g_autoptr(GError) no_label = NULL, no_list = NULL;

	assert_false(object_finish(label, &no_label));
	assert_mentions(no_label, "missing LABEL");
	other_lists_add(&((struct route *)route)->target.others);
	assert_false(object_finish(route, &no_list));
	assert_mentions(no_list, "missing or SID");
}

static void test_a_built_object_is_normalised(void **state G_GNUC_UNUSED)
{
	g_autoptr(object_t) object = object_begin(KIND_SID);
	struct sid *sid = (struct sid *)object;

	sid->prefix = (struct prefix){ { AF_INET6, { 0xfc, [15] = 1 } }, 128 };
	sid->behavior = BEHAVIOR_END;
	sid->home.id = 254;
	assert_true(object_finish(object, NULL));
	assert_string_equal(object->line, "sid add fc00::1 End");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_every_option_of_every_kind_can_be_checked),
		cmocka_unit_test(test_a_route_has_the_bounds_of_its_options),
		cmocka_unit_test(test_what_is_required_must_be_there),
		cmocka_unit_test(test_a_built_object_is_normalised),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
