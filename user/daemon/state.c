// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * The file is a header of fixed size and a body of commands: a snapshot, then a journal. The header
 * gives the body's length and checksum. A transaction is appended and flushed, and counts once the
 * header is rewritten, which is atomic because it lies in one sector. So whatever follows the body
 * was never acknowledged, and any fault within it is damage, never the result of a crash.
 */
#include "daemon/state.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/collections.h"
#include "base/error.h"
#include "base/log.h"
#include "base/words.h"
#include "command/command.h"

#define MAGIC "# srbpf state, format "

enum {
	FORMAT = 2,		      /* format 1 has the same layout, and a smaller language */
	MIN_JOURNAL_BYTES = 64 << 10, /* below which it is not worth compacting */
};

struct state {
	char *path;
	int fd; /* -1 if the next save must write a snapshot */
	size_t body_bytes;
	size_t snapshot_bytes;
	GChecksum *body_sum;
	struct digest config;
};

struct digest digest_of(GBytes *bytes)
{
	g_autofree char *hex = g_compute_checksum_for_bytes(G_CHECKSUM_SHA256, bytes);
	struct digest digest;

	g_strlcpy(digest.hex, hex, sizeof(digest.hex));
	return digest;
}

static char *header_text(long format, size_t body_bytes, const GChecksum *body_sum,
			 const struct digest *config)
{
	g_autoptr(GChecksum) sum = g_checksum_copy(body_sum);

	g_checksum_update(sum, (const guchar *)config->hex, -1);
	return g_strdup_printf(MAGIC "%ld\n# length %020zu\n# config %64s\n# sha256 %s\n", format,
			       body_bytes, config->hex, g_checksum_get_string(sum));
}

/* Finds the body, and takes what the header says about it into `state`. */
static bool verify(struct state *state, const char *file, size_t size, const char **body,
		   GError **error)
{
	g_autofree char *header = header_text(FORMAT, 0, state->body_sum, &state->config);
	size_t header_bytes = strlen(header);
	char length[21];
	char *rest;
	long format;

	if (!g_str_has_prefix(file, MAGIC))
		return refuse(error, "is damaged, or not srbpf's: it has no header");
	format = strtol(file + strlen(MAGIC), &rest, 10);
	if (format > FORMAT)
		return refuse(error,
			      "has format %ld, from a newer srbpfd; this one reads format %d",
			      format, FORMAT);
	if (size < header_bytes ||
	    sscanf(rest, " # length %20[0-9] # config %64s", length, state->config.hex) != 2)
		return refuse(error, "is damaged: its header is incomplete");
	state->body_bytes = g_ascii_strtoull(length, NULL, 10);
	if (state->body_bytes > size - header_bytes)
		return refuse(error, "is damaged: it is cut short");

	*body = file + header_bytes;
	g_checksum_update(state->body_sum, (const guchar *)*body, state->body_bytes);
	g_free(header);
	header = header_text(MAX(format, 1), state->body_bytes, state->body_sum, &state->config);
	if (memcmp(header, file, header_bytes) != 0)
		return refuse(error, "is damaged: its checksum is wrong");
	if (size > header_bytes + state->body_bytes)
		log_info("%s ends with a change that was never acknowledged; ignoring that",
			 state->path);
	return true;
}

static bool replay_line(struct model *model, const char *line, size_t size, GError **error)
{
	g_auto(GStrv) words = words_split(line, size, error);
	g_auto(command_t) command = { 0 };
	struct object *old;

	if (!words || !words[0])
		return words != NULL;
	if (!command_parse(words, &command, error))
		return false;
	if (command.verb->action >= ACTION_SHOW)
		return refuse(error, "'%s' is not a change", command.noun->name);

	old = model_find(model, command.noun->kind, command.object->name);
	if (old) {
		model_remove(model, old);
		object_free(old);
	}
	if (command.verb->action == ACTION_DEL)
		return true;
	if (!model_insert(model, command.object, NULL, error))
		return false;
	command.object = NULL;
	return true;
}

static bool replay(struct model *model, const char *body, size_t size, GError **error)
{
	for (const char *end = body + size, *stop; body < end; body = stop + 1) {
		stop = memchr(body, '\n', end - body) ?: end;
		if (!replay_line(model, body, stop - body, error)) {
			g_prefix_error(error, "holds a command that this srbpfd refuses: ");
			return false;
		}
	}
	return true;
}

static bool load(struct state *state, struct model *model, GError **error)
{
	g_autoptr(GError) cause = NULL;
	g_autofree char *file = NULL;
	const char *body;
	size_t size;

	if (!g_file_test(state->path, G_FILE_TEST_IS_REGULAR))
		return refuse(error, "the saved state %s is not a regular file", state->path);
	if (!g_file_get_contents(state->path, &file, &size, &cause))
		return refuse(error, "cannot read the saved state: %s", cause->message);
	if (!verify(state, file, size, &body, &cause) ||
	    !replay(model, body, state->body_bytes, &cause))
		return refuse(error,
			      "the saved state %s %s. Restore it, or remove it to start from the "
			      "configuration file",
			      state->path, cause->message);
	return true;
}

struct state *state_open(const char *path, struct model **model, GError **error)
{
	struct state *state = g_new0(struct state, 1);

	state->path = g_strdup(path);
	state->fd = -1;
	memset(state->config.hex, '0', sizeof(state->config.hex) - 1); /* no file yet */
	state->body_sum = g_checksum_new(G_CHECKSUM_SHA256);
	*model = access(path, F_OK) != 0 && errno == ENOENT ? NULL : model_new();
	if (*model && !load(state, *model, error)) {
		g_clear_pointer(model, model_free);
		g_clear_pointer(&state, state_close);
	}
	return state;
}

static void set_fd(struct state *state, int fd)
{
	if (state->fd >= 0)
		close(state->fd);
	state->fd = fd;
}

void state_close(struct state *state)
{
	set_fd(state, -1);
	g_checksum_free(state->body_sum);
	g_free(state->path);
	g_free(state);
}

struct digest state_config(const struct state *state)
{
	return state->config;
}

static bool write_at(int fd, const char *bytes, size_t size, off_t offset)
{
	for (ssize_t written; size; bytes += written, size -= written, offset += written) {
		written = pwrite(fd, bytes, size, offset);
		if (written < 0)
			return false;
	}
	return fdatasync(fd) == 0;
}

static bool append(struct state *state, const GString *lines, const struct digest *config)
{
	g_autofree char *header = NULL;
	size_t offset = state->body_bytes;

	state->body_bytes += lines->len;
	g_checksum_update(state->body_sum, (const guchar *)lines->str, lines->len);
	header = header_text(FORMAT, state->body_bytes, state->body_sum, config);
	return write_at(state->fd, lines->str, lines->len, strlen(header) + offset) &&
	       write_at(state->fd, header, strlen(header), 0);
}

static bool sync_directory_of(const char *path)
{
	g_autofree char *directory = g_path_get_dirname(path);
	int fd = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	bool synced = fd >= 0 && fsync(fd) == 0;

	if (fd >= 0)
		close(fd);
	return synced;
}

static void append_line(GString *lines, const struct object *object)
{
	g_string_append(g_string_append(lines, object->line), object->secret ?: "");
	g_string_append_c(lines, '\n');
}

static bool write_snapshot(struct state *state, const struct model *model,
			   const struct digest *config)
{
	g_autofree char *draft = g_strconcat(state->path, ".new", NULL);
	g_autoptr(GString) lines = g_string_new(NULL);
	int cause;

	for (enum kind kind = 0; kind < KIND_COUNT; kind++)
		hash_for_each(struct object, object, model_objects(model, kind))
			if (!object->origin)
				append_line(lines, object);
	state->body_bytes = 0;
	state->snapshot_bytes = lines->len;
	g_checksum_reset(state->body_sum);

	unlink(draft);
	set_fd(state, open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600));
	if (state->fd >= 0 && append(state, lines, config) && rename(draft, state->path) == 0)
		return sync_directory_of(state->path);
	cause = errno;
	unlink(draft);
	errno = cause;
	return false;
}

/* Deletions are written first, so that no line clashes with an object that is being removed. */
static GString *journal_lines(const GArray *changes)
{
	GString *lines = g_string_new(NULL);

	array_for_each(struct change, change, changes) {
		if (change->old && !change->old->origin) {
			change_print(&(struct change){ .old = change->old }, lines);
			g_string_append_c(lines, '\n');
		}
	}
	array_for_each(struct change, change, changes)
		if (change->new && !change->new->origin)
			append_line(lines, change->new);
	return lines;
}

/*
 * A snapshot is due when the journal would outgrow it, so a change has a constant amortised cost.
 */
static bool journal_takes(const struct state *state, const GString *lines)
{
	size_t journal_bytes = state->body_bytes - state->snapshot_bytes + lines->len;
	struct stat status;

	/* Appending to a file that somebody has removed would save nothing. */
	return state->fd >= 0 && fstat(state->fd, &status) == 0 && status.st_nlink &&
	       journal_bytes <= MAX(state->snapshot_bytes, MIN_JOURNAL_BYTES);
}

bool state_save(struct state *state, const struct model *model, const GArray *changes,
		const struct digest *config, GError **error)
{
	g_autoptr(GString) lines = changes ? journal_lines(changes) : NULL;

	if (lines && journal_takes(state, lines) ? append(state, lines, config) :
						   write_snapshot(state, model, config)) {
		state->config = *config;
		return true;
	}
	error_set(error, ERROR_REFUSED, "cannot save the state in %s: %s", state->path,
		  g_strerror(errno));
	set_fd(state, -1);
	return false;
}
