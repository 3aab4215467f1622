// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/security.h"

#include "base/collections.h"
#include "base/error.h"
#include "base/text.h"
#include "model/kind.h"

static bool domain_check(const struct object *object, GError **error)
{
	const struct domain *domain = (const struct domain *)object;

	if (domain->prefix.addr.family != AF_INET6)
		return misuse(error, "%s is IPv4; the domain's prefixes are IPv6",
			      prefix_text(&domain->prefix).s);
	return true;
}

const struct kind_info domain_kind = {
	.singular = "domain",
	.plural = "domain prefixes",
	.size = sizeof(struct domain),
	.limit = MAX_DOMAIN_PREFIXES,
	.check = domain_check,
};

bool boundary_is_open(const struct model *model)
{
	hash_for_each(struct domain, domain, model_objects(model, KIND_DOMAIN))
		if (domain->part == DOMAIN_BLOCK)
			return false;
	hash_for_each(struct interface, interface, model_objects(model, KIND_INTERFACE))
		if (interface->role == ROLE_EDGE)
			return true;
	return false;
}

const struct key *model_key(const struct model *model, uint32_t id)
{
	char name[sizeof("4294967295")];

	g_snprintf(name, sizeof(name), "%u", id);
	return (const struct key *)model_find(model, KIND_KEY, name);
}

GBytes *key_secret(const struct key *key)
{
	size_t size = key->hex ? strlen(key->hex) / 2 : 0;
	uint8_t *bytes;

	if (!key->hex)
		return key->text ? g_bytes_new(key->text, strlen(key->text)) : NULL;
	bytes = g_malloc(size);
	for (size_t i = 0; i < size; i++)
		bytes[i] = g_ascii_xdigit_value(key->hex[2 * i]) << 4 |
			   g_ascii_xdigit_value(key->hex[2 * i + 1]);
	return g_bytes_new_take(bytes, size);
}

static void key_clear(struct object *object)
{
	struct key *key = (struct key *)object;

	g_clear_pointer(&key->text, g_free);
	g_clear_pointer(&key->hex, g_free);
	g_clear_pointer(&key->file, g_free);
}

/* A printable secret is kept as text, so that `config show --secrets` gives back what was typed. */
void key_set_secret(struct key *key, GBytes *secret)
{
	size_t size;
	const uint8_t *bytes = g_bytes_get_data(secret, &size);
	g_autofree char *text = g_strndup(size ? (const char *)bytes : "", size);
	g_autofree char *printable = text_printable(text);

	key_clear(&key->object);
	if (strlen(text) == size && g_str_equal(text, printable)) {
		key->text = g_steal_pointer(&text);
		return;
	}
	key->hex = g_malloc(2 * size + 1);
	for (size_t i = 0; i < size; i++)
		g_snprintf(key->hex + 2 * i, 3, "%02x", bytes[i]);
}

static bool is_hex(const char *text)
{
	return strlen(text) % 2 == 0 && !text[strspn(text, "0123456789abcdefABCDEF")];
}

static void key_normalize(struct object *object)
{
	struct key *key = (struct key *)object;
	bool one_secret = !key->file && !key->text != !key->hex;
	g_autoptr(GBytes) secret =
		one_secret && (!key->hex || is_hex(key->hex)) ? key_secret(key) : NULL;

	if (secret)
		key_set_secret(key, secret);
}

static bool key_check(const struct object *object, GError **error)
{
	const struct key *key = (const struct key *)object;
	g_autoptr(GBytes) secret = NULL;

	if (!!key->text + !!key->hex + !!key->file > 1)
		return misuse(error, "give only one of 'secret', 'secret-hex' and 'secret-file'");
	if (key->hex && !is_hex(key->hex))
		return misuse(error, "secret-hex takes pairs of hexadecimal digits");
	secret = key_secret(key);
	if (secret && !g_bytes_get_size(secret))
		return misuse(error, "the secret of key %u is empty", key->id);
	if (secret && g_bytes_get_size(secret) > MAX_SECRET_BYTES)
		return refuse(error, "the secret of key %u is too long: the limit is %d bytes",
			      key->id, MAX_SECRET_BYTES);
	return true;
}

const struct kind_info key_kind = {
	.singular = "key",
	.plural = "keys",
	.size = sizeof(struct key),
	.limit = MAX_KEYS,
	.normalize = key_normalize,
	.check = key_check,
	.matters_to_others = true,
	.clear = key_clear,
};
