// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* A feed's RIB against a real model. The data plane is a stand-in that counts its commits. */
#include "feed/rib.h"

#include "language.h"

#include "command/build.h"
#include "dataplane/dataplane.h"
#include "model/changes.h"

#define PLACE "10.2.0.0/16"
#define ROUTE(n) "route add " PLACE " segments fc00::" #n

static struct model *model;
static struct rib *fpm, *kernel;
static unsigned int commits, changes_made;
static bool data_plane_refuses;

bool dataplane_make_room(GArray *changes G_GNUC_UNUSED, GError **error G_GNUC_UNUSED)
{
	return true;
}

bool dataplane_check_fed(const GArray *changes G_GNUC_UNUSED, GError **error G_GNUC_UNUSED)
{
	return !data_plane_refuses;
}

bool dataplane_commit(const GArray *changes, GError **error G_GNUC_UNUSED)
{
	commits++;
	changes_made += changes->len;
	return true;
}

static int set_up(void **state G_GNUC_UNUSED)
{
	model = model_new();
	fpm = rib_new(model, "fpm");
	kernel = rib_new(model, "kernel");
	commits = changes_made = 0;
	data_plane_refuses = false;
	return 0;
}

static int tear_down(void **state G_GNUC_UNUSED)
{
	rib_free(fpm);
	rib_free(kernel);
	model_free(model);
	return 0;
}

/* ROUTE(n), as a feed builds it. */
static struct route *route_to(uint8_t n)
{
	struct route *route = object_begin(KIND_ROUTE);

	route->prefix = (struct prefix){ { AF_INET, { 10, 2 } }, 16 };
	addresses_add(&route->target.segments, &(struct addr){ AF_INET6, { 0xfc, [15] = n } });
	return route;
}

static void put(struct rib *rib, const char *key, uint8_t n)
{
	rib_put(rib, key, &route_to(n)->object);
}

static struct object *occupant(void)
{
	return model_find(model, KIND_ROUTE, PLACE);
}

static void commit_all(void)
{
	rib_reconsider(fpm);
	rib_commit(fpm);
	rib_reconsider(kernel);
	rib_commit(kernel);
}

static void configure(struct object *old, const char *line)
{
	g_autoptr(GArray) changes = changes_new();

	changes_add(changes, old, line ? object_of(line) : NULL);
	assert_true(changes_apply(changes, model, NULL));
}

static void expect(const char *line, const char *origin)
{
	commit_all();
	assert_non_null(occupant());
	assert_string_equal(occupant()->line, line);
	assert_string_equal(occupant()->origin ?: "configured", origin);
}

/* `object` and `reason` are those of the one entry that is left out, or NULL. */
static void expect_shown(const struct rib *rib, int installed, int stale, const char *object,
			 const char *reason)
{
	g_autoptr(json_t) shown = json_object();
	g_autoptr(json_t) wanted = json_pack(
		"{si si si so}", "installed", installed, "stale", stale, "not_installed", !!object,
		"left_out",
		object ? json_pack("[{ss ss}]", "object", object, "reason", reason) : json_array());
	g_autofree char *got = NULL, *want = json_dumps(wanted, 0);

	rib_describe(rib, shown);
	got = json_dumps(shown, 0);
	assert_string_equal(got, want);
}

static void test_the_example_of_the_header(void **state G_GNUC_UNUSED)
{
	put(fpm, "k", 0xa);
	assert_null(occupant());
	expect(ROUTE(a), "fpm");

	configure(occupant(), ROUTE(b));
	expect(ROUTE(b), "configured");
	expect_shown(fpm, 0, 0, ROUTE(a), "it conflicts with '" ROUTE(b) "' (configured)");
	configure(occupant(), NULL);
	expect(ROUTE(a), "fpm");

	rib_mark(fpm);
	expect(ROUTE(a), "fpm");
	expect_shown(fpm, 1, 1, NULL, NULL);
	put(kernel, "k", 0xc);
	expect(ROUTE(c), "kernel");
	put(fpm, "k", 0xd);
	expect(ROUTE(c), "kernel");
	expect_shown(fpm, 0, 0, ROUTE(d), "it conflicts with '" ROUTE(c) "' (kernel)");

	changes_made = 0;
	assert_true(rib_withdraw(kernel, "k"));
	assert_true(rib_commit(kernel));
	assert_string_equal(occupant()->line, ROUTE(d));
	expect(ROUTE(d), "fpm");
	assert_int_equal(changes_made, 1);
}

static void test_the_latest_key_for_a_place_counts(void **state G_GNUC_UNUSED)
{
	put(fpm, "first", 1);
	put(fpm, "second", 2);
	put(fpm, "third", 3);
	expect(ROUTE(3), "fpm");
	rib_withdraw(fpm, "second");
	expect(ROUTE(3), "fpm");
	expect_shown(fpm, 1, 0, ROUTE(1), "it conflicts with '" ROUTE(3) "' (fpm)");
	rib_withdraw(fpm, "third");
	expect(ROUTE(1), "fpm");
	rib_withdraw(fpm, "first");
	assert_false(rib_withdraw(fpm, "first"));
	commit_all();
	assert_null(occupant());
}

static void test_the_same_object_twice_is_no_conflict(void **state G_GNUC_UNUSED)
{
	put(fpm, "one", 1);
	put(fpm, "other", 1);
	put(kernel, "one", 1);
	expect(ROUTE(1), "fpm");
	expect_shown(fpm, 1, 0, NULL, NULL);
	expect_shown(kernel, 0, 0, NULL, NULL);
}

static void test_a_repeat_changes_nothing_and_keeps_one_copy(void **state G_GNUC_UNUSED)
{
	put(fpm, "k", 1);
	commit_all();
	assert_true(rib_take_changed(fpm));
	put(fpm, "k", 1);
	commit_all();
	rib_withdraw(fpm, "k");
	put(fpm, "k", 1);
	commit_all();
	assert_int_equal(commits, 1);
	assert_false(rib_take_changed(fpm));
	assert_int_equal(occupant()->shares, 1);
}

static bool is_key(const char *key, const void *chosen)
{
	return g_str_equal(key, chosen);
}

static void test_only_what_is_still_stale_is_swept(void **state G_GNUC_UNUSED)
{
	int64_t since;

	put(fpm, "repeated", 1);
	put(fpm, "chosen", 2);
	put(fpm, "forgotten", 3);
	rib_mark(fpm);
	put(fpm, "repeated", 1);
	rib_sweep_some(fpm, is_key, "chosen");
	assert_false(rib_withdraw(fpm, "chosen"));

	since = rib_expire(fpm, 0);
	assert_true(since > 0);
	assert_int_equal(rib_expire(fpm, since - 1), since);
	expect(ROUTE(3), "fpm");
	assert_int_equal(rib_expire(fpm, since), 0);
	expect(ROUTE(1), "fpm");
	expect_shown(fpm, 1, 0, NULL, NULL);
}

static void test_an_invalid_object_replaces_a_valid_one(void **state G_GNUC_UNUSED)
{
	struct route *route = route_to(1);

	put(fpm, "k", 1);
	commit_all();
	route->mtu = 67;
	rib_put(fpm, "k", &route->object);
	commit_all();
	assert_null(occupant());
	expect_shown(fpm, 0, 0, ROUTE(1) " mtu 67",
		     "mtu '67' is out of range: it must be from 68 to 65535");
}

static void test_a_misfit_waits_for_what_it_needs(void **state G_GNUC_UNUSED)
{
	struct route *route = route_to(1);

	route->target.hmac = 7;
	rib_put(fpm, "k", &route->object);
	commit_all();
	expect_shown(fpm, 0, 0, ROUTE(1) " hmac 7", "there is no key 7");
	configure(NULL, "key add 7 sha256 secret swordfish");
	expect(ROUTE(1) " hmac 7", "fpm");
}

static void test_what_the_data_plane_refuses_is_undone(void **state G_GNUC_UNUSED)
{
	data_plane_refuses = true;
	put(fpm, "k", 1);
	commit_all();
	assert_null(occupant());
	data_plane_refuses = false;
	expect(ROUTE(1), "fpm");
}

static void test_what_is_saved_comes_back_stale(void **state G_GNUC_UNUSED)
{
	g_autoptr(json_t) saved = NULL, wanted = json_pack("{ss}", "k", ROUTE(1));

	put(fpm, "k", 1);
	rib_leave_out(fpm, "other", "something", "srbpf cannot do it");
	saved = rib_save(fpm);
	assert_true(json_equal(saved, wanted));
	rib_withdraw(fpm, "k");

	json_object_set_new(saved, "damaged", json_string("status"));
	rib_restore(kernel, saved);
	expect(ROUTE(1), "kernel");
	expect_shown(kernel, 1, 2, "status", "it is not an object");
	rib_sweep(kernel);
	commit_all();
	assert_null(occupant());
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(test_the_example_of_the_header),
		TEST(test_the_latest_key_for_a_place_counts),
		TEST(test_the_same_object_twice_is_no_conflict),
		TEST(test_a_repeat_changes_nothing_and_keeps_one_copy),
		TEST(test_only_what_is_still_stale_is_swept),
		TEST(test_an_invalid_object_replaces_a_valid_one),
		TEST(test_a_misfit_waits_for_what_it_needs),
		TEST(test_what_the_data_plane_refuses_is_undone),
		TEST(test_what_is_saved_comes_back_stale),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
