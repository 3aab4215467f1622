// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The saved state and the transactions over it, with a data plane that refuses on demand. */
#include "language.h"

#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/collections.h"
#include "base/error.h"
#include "daemon/config.h"
#include "daemon/state.h"
#include "dataplane/dataplane.h"
#include "feed/feed.h"

#define ONE "sid add fc00::1 End\n"
#define TWO "sid add fc00::2 End\n"

static struct {
	bool refuses_check;
	bool refuses_commit; /* once */
	GString *commits;
} fake;

bool dataplane_check(G_GNUC_UNUSED const GArray *changes, GError **error)
{
	return !fake.refuses_check || refuse(error, "check refused");
}

void feeds_follow(void)
{
}

bool dataplane_commit(const GArray *changes, GError **error)
{
	bool refuses = fake.refuses_commit;

	array_for_each(struct change, change, changes) {
		change_print(change, fake.commits);
		g_string_append_c(fake.commits, '\n');
	}
	fake.refuses_commit = false;
	return !refuses || refuse(error, "commit refused");
}

static void put(const char *path, const char *bytes, ssize_t size)
{
	assert_true(g_file_set_contents(path, bytes, size, NULL));
}

static void restart(void)
{
	config_unload();
	assert_true(config_load("conf", "state", NULL));
	assert_true(config_save(NULL));
}

static bool apply(const char *text, GError **error)
{
	g_autoptr(GBytes) file = g_bytes_new(text, strlen(text));
	g_autoptr(json_t) problems = json_array();
	g_autoptr(GArray) changes = config_changes("test.conf", file, NULL, problems, error);

	return changes && config_commit(changes, file, error);
}

static void assert_everywhere(const char *expected)
{
	g_autoptr(model_t) saved = NULL;
	struct state *state = state_open("state", &saved, NULL);

	assert_non_null(state);
	state_close(state);
	assert_holds(saved, expected);
	assert_holds(config_model(), expected);
}

static void assert_unreadable(const char *bytes, size_t size, const char *message)
{
	g_autoptr(GError) error = NULL;
	struct model *model;

	put("copy", bytes, size);
	assert_null(state_open("copy", &model, &error));
	assert_mentions(error, message);
}

static int enter_directory(void **directory)
{
	*directory = g_dir_make_tmp("srbpf-XXXXXX", NULL);
	assert_int_equal(chdir(*directory), 0);
	fake = (typeof(fake)){ .commits = g_string_new(NULL) };
	put("conf", ONE, -1);
	restart();
	return 0;
}

/* Fails if a draft was left behind. */
static int leave_directory(void **directory)
{
	g_autofree char *path = *directory;

	config_unload();
	g_string_free(fake.commits, TRUE);
	unlink("conf");
	unlink("state");
	unlink("copy");
	return rmdir(path);
}

static void test_random_history_is_kept_and_compacted(G_GNUC_UNUSED void **directory)
{
	g_autoptr(GRand) dice = g_rand_new_with_seed(8660);
	int compactions = 0;
	off_t size = 0;

	for (int round = 0; round < 80; round++) {
		g_autofree char *text = random_config(dice);
		struct stat status;

		assert_true(apply(text, NULL));
		assert_everywhere(text);
		assert_int_equal(stat("state", &status), 0);
		assert_int_equal(status.st_mode & 0777, 0600);
		compactions += status.st_size < size / 2;
		size = status.st_size;
	}
	assert_in_range(compactions, 1, 3);
}

/* A crash leaves the old header, and any part of what was being appended. */
static void test_interrupted_append_leaves_the_old_state(G_GNUC_UNUSED void **directory)
{
	g_autofree char *before = NULL;
	g_autofree char *after = NULL;
	size_t old_size, new_size;

	assert_true(g_file_get_contents("state", &before, &old_size, NULL));
	assert_true(apply(TWO, NULL));
	assert_true(g_file_get_contents("state", &after, &new_size, NULL));
	assert_true(new_size > old_size);
	memcpy(after, before, old_size);
	for (size_t size = old_size; size <= new_size; size++) {
		put("state", after, size);
		restart();
		assert_everywhere(ONE);
	}
}

static void test_all_damage_is_noticed(G_GNUC_UNUSED void **directory)
{
	g_autofree char *file = NULL;
	size_t size;

	assert_true(apply(ONE TWO, NULL));
	assert_true(g_file_get_contents("state", &file, &size, NULL));
	for (size_t at = 0; at < size; at++) {
		assert_unreadable(file, at, "is damaged");
		file[at] ^= 2; /* which makes format 2 no later one */
		assert_unreadable(file, size, "is damaged");
		file[at] ^= 2;
	}
	*strchr(file, '2') = '3';
	assert_unreadable(file, size, "format 3, from a newer srbpfd");
}

static void test_full_disk_changes_nothing(G_GNUC_UNUSED void **directory)
{
	g_autoptr(GError) error = NULL;
	struct rlimit usual;
	struct stat status;

	assert_int_equal(stat("state", &status), 0);
	getrlimit(RLIMIT_FSIZE, &usual);
	signal(SIGXFSZ, SIG_IGN);
	setrlimit(RLIMIT_FSIZE, &(struct rlimit){ status.st_size + 5, usual.rlim_max });
	apply(ONE TWO, &error);
	setrlimit(RLIMIT_FSIZE, &usual);

	assert_mentions(error, "cannot save the state");
	assert_string_equal(fake.commits->str, "");
	assert_everywhere(ONE);
	assert_true(apply(TWO, NULL));
	assert_everywhere(TWO);
}

static void test_refusals_are_undone(G_GNUC_UNUSED void **directory)
{
	fake.refuses_check = true;
	assert_false(apply(TWO, NULL));
	assert_string_equal(fake.commits->str, "");
	assert_everywhere(ONE);

	fake.refuses_check = false;
	fake.refuses_commit = true;
	assert_false(apply(TWO, NULL));
	assert_string_equal(fake.commits->str, "sid del fc00::1\n" TWO "sid del fc00::2\n" ONE);
	assert_everywhere(ONE);
}

static void test_removed_file_is_written_again(G_GNUC_UNUSED void **directory)
{
	unlink("state");
	assert_true(apply(ONE TWO, NULL));
	assert_everywhere(ONE TWO);
}

static void test_state_wins_until_the_file_changes(G_GNUC_UNUSED void **directory)
{
	assert_true(apply(ONE TWO, NULL));
	restart();
	assert_everywhere(ONE TWO);
	put("conf", TWO, -1);
	restart();
	assert_everywhere(TWO);

	/* Once applied, by a signal or by a command, the changed file is no news. */
	put("conf", ONE, -1);
	config_reload();
	assert_everywhere(ONE);
	assert_true(apply("", NULL));
	restart();
	assert_everywhere("");

	put("conf", TWO, -1);
	assert_true(apply(TWO, NULL));
	assert_true(apply(ONE TWO, NULL));
	restart();
	assert_everywhere(ONE TWO);
}

#define in_directory(test) cmocka_unit_test_setup_teardown(test, enter_directory, leave_directory)

int main(void)
{
	const struct CMUnitTest tests[] = {
		in_directory(test_random_history_is_kept_and_compacted),
		in_directory(test_interrupted_append_leaves_the_old_state),
		in_directory(test_all_damage_is_noticed),
		in_directory(test_full_disk_changes_nothing),
		in_directory(test_refusals_are_undone),
		in_directory(test_removed_file_is_written_again),
		in_directory(test_state_wins_until_the_file_changes),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
