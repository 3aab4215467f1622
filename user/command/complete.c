// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "command/complete.h"

#include "base/collections.h"
#include "base/error.h"
#include "command/command.h"
#include "command/file.h"
#include "command/protocol.h"
#include "model/feed.h"
#include "model/kind.h"
#include "model/security.h"

void completion_clear(struct completion *completion)
{
	g_clear_pointer(&completion->allocated, g_hash_table_unref);
	validation_clear(&completion->unbiased);
}

static void *auto_field(const struct object *object)
{
	return (char *)object + kinds[object->kind]->auto_offset;
}

static bool wants_allocation(const struct object *object)
{
	return kinds[object->kind]->allocate &&
	       (!kinds[object->kind]->wants_auto || kinds[object->kind]->wants_auto(object)) &&
	       bytes_are_zero(auto_field(object), kinds[object->kind]->auto_size);
}

static bool wants_secret(const struct object *object)
{
	const struct key *key = (const struct key *)object;
	const struct feed *feed = (const struct feed *)object;

	if (object->kind == KIND_FEED)
		return feed->bgp.md5 && !feed->bgp.secret;
	return object->kind == KIND_KEY && !key->text && !key->hex;
}

bool object_is_incomplete(const struct object *object)
{
	return wants_allocation(object) || wants_secret(object);
}

static json_t *read_secret_file(const char *path, const char *directory)
{
	g_autofree char *full = directory && !g_path_is_absolute(path) ?
					g_build_filename(directory, path, NULL) :
					g_strdup(path);
	g_autoptr(GError) error = NULL;
	g_autoptr(GBytes) contents = file_read(full, &error);
	g_autofree char *encoded = NULL;

	if (!contents)
		return json_pack("{so}", "error", protocol_text(error->message));
	encoded = g_base64_encode(g_bytes_get_data(contents, NULL),
				  MIN(g_bytes_get_size(contents), 2 * MAX_SECRET_BYTES));
	return json_string(encoded);
}

void secret_files_attach(json_t *files, char *const *words, const char *directory)
{
	for (; words[0] && words[1]; words++)
		if (!g_ascii_strcasecmp(words[0], "secret-file") &&
		    !json_object_get(files, words[1]))
			json_object_set_new(files, words[1], read_secret_file(words[1], directory));
}

static GBytes *secret_in_file(const char *path, const struct completion *completion, GError **error)
{
	g_autoptr(json_t) file = completion->files ?
					 json_incref(json_object_get(completion->files, path)) :
					 read_secret_file(path, completion->directory);
	const char *failure = json_string_value(json_object_get(file, "error"));
	uint8_t *bytes;
	size_t size;

	if (!json_is_string(file)) {
		error_set(error, ERROR_REFUSED, "%s",
			  failure ?: "the request lacks the secret file's contents, in \"files\"");
		return NULL;
	}
	bytes = g_base64_decode(json_string_value(file), &size);
	if (size && bytes[size - 1] == '\n')
		size -= size > 1 && bytes[size - 2] == '\r' ? 2 : 1;
	return g_bytes_new_take(bytes, size);
}

static bool complete_key(struct key *key, const struct completion *completion, GError **error)
{
	const struct key *old =
		completion->previous ? model_key(completion->previous, key->id) : NULL;
	g_autoptr(GBytes) secret = NULL;

	if (!key->file && !old)
		return refuse(error,
			      "key %u is new, so it needs 'secret TEXT' or 'secret-file PATH'",
			      key->id);
	secret = key->file ? secret_in_file(key->file, completion, error) : key_secret(old);
	if (!secret)
		return false;
	key_set_secret(key, secret);
	return object_check(&key->object, error);
}

static bool complete_feed(struct feed *feed, const struct completion *completion, GError **error)
{
	const struct feed *old = completion->previous ?
					 (struct feed *)model_find(completion->previous, KIND_FEED,
								   feed->object.name) :
					 NULL;
	g_autofree char *file = g_steal_pointer(&feed->bgp.secret_file);
	g_autoptr(GBytes) secret = file ? secret_in_file(file, completion, error) : NULL;

	if (!file) {
		feed->bgp.secret = old ? g_strdup(old->bgp.secret) : NULL;
		return feed->bgp.secret ||
		       refuse(error,
			      "'md5' is new here, so it needs 'secret TEXT' or 'secret-file PATH'");
	}
	if (!secret)
		return false;
	feed->bgp.secret =
		g_strndup(g_bytes_get_data(secret, NULL) ?: "", g_bytes_get_size(secret));
	if (strlen(feed->bgp.secret) != g_bytes_get_size(secret))
		return misuse(error, "the secret file has a NUL byte: an MD5 secret is text");
	return object_check(&feed->object, error);
}

/* The line that would have asked for the object's value. */
static char *request_of(const struct object *object)
{
	const struct kind_info *kind = kinds[object->kind];
	g_autofree struct object *blank = g_memdup2(object, kind->size);

	memset(auto_field(blank), 0, kind->auto_size);
	return object_line(blank);
}

static void index_allocations(struct completion *completion)
{
	completion->allocated = g_hash_table_new_full(g_str_hash, g_str_equal, g_free,
						      (GDestroyNotify)g_queue_free);
	for (enum kind kind = 0; kind < KIND_COUNT; kind++) {
		g_autoptr(GPtrArray) objects =
			kinds[kind]->allocate ? model_sorted(completion->previous, kind) : NULL;

		for (unsigned int i = 0; objects && i < objects->len; i++) {
			g_autofree char *request = request_of(objects->pdata[i]);
			GQueue *alike = g_hash_table_lookup(completion->allocated, request);

			if (!alike) {
				alike = g_queue_new();
				g_hash_table_insert(completion->allocated,
						    g_steal_pointer(&request), alike);
			}
			g_queue_push_tail(alike, objects->pdata[i]);
		}
	}
}

/* Whether the value is still free, and still in its locator or block. */
static bool may_keep(const struct object *old, struct completion *completion,
		     const struct model *model)
{
	if (model == completion->previous)
		return true;
	completion->unbiased.model = model;
	return !model_find(model, old->kind, old->name) &&
	       validation_fits(&completion->unbiased, old, NULL);
}

static bool keep_allocation(struct object *object, struct completion *completion,
			    const struct model *model)
{
	const struct object *old;
	GQueue *alike;

	if (!completion->allocated)
		index_allocations(completion);
	alike = g_hash_table_lookup(completion->allocated, object->line);
	while (alike && (old = g_queue_pop_head(alike))) {
		if (may_keep(old, completion, model)) {
			memcpy(auto_field(object), auto_field(old), kinds[old->kind]->auto_size);
			return true;
		}
	}
	return false;
}

bool object_complete(struct object *object, struct completion *completion,
		     struct validation *validation, bool again, GError **error)
{
	bool done;

	if (wants_secret(object))
		done = object->kind == KIND_FEED ?
			       complete_feed((struct feed *)object, completion, error) :
			       complete_key((struct key *)object, completion, error);
	else
		done = (again && completion->previous &&
			keep_allocation(object, completion, validation->model)) ||
		       kinds[object->kind]->allocate(object, validation, error);
	if (!done)
		return false;
	object_spell(object);
	/* As it will be when its line is read again. */
	return object_check(object, error);
}

char *object_allocated(const struct object *object)
{
	for (const struct option_row *option = nouns[object->kind]->options; option->name;
	     option++) {
		GString *text;

		if (!(option->flags & AUTO))
			continue;
		text = g_string_new(NULL);
		option->type->print(option, (const char *)object + option->offset, text);
		return g_string_free(text, FALSE);
	}
	return NULL;
}
