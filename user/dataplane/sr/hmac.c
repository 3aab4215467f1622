// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Only OpenSSL's deprecated interface gives the state of a hash in mid-message. */
#define OPENSSL_SUPPRESS_DEPRECATED
#include "dataplane/sr/hmac.h"

#include <openssl/hmac.h>
#include <openssl/sha.h>

#include "dataplane/fib/feature.h"
#include "dataplane/maps/pool.h"
#include "dataplane/maps/write_queue.h"

enum {
	IPAD = 0x36,
	OPAD = 0x5c,
};

struct key_state {
	uint32_t id; /* in network order */
	uint32_t index;
};

/* Returns the text that the HMAC covers (RFC 8754 §2.1.2.1). */
static GByteArray *text_of(const struct srh *srh, const union ip6_addr *source,
			   const struct hmac_tlv *tlv, bool is_linux)
{
	GByteArray *text = g_byte_array_new();

	g_byte_array_append(text, source->bytes, sizeof(*source));
	g_byte_array_append(text, &srh->last_entry, 1);
	g_byte_array_append(text, &srh->flags, 1);
	if (!is_linux)
		g_byte_array_append(text, (const uint8_t *)&tlv->d_reserved,
				    sizeof(tlv->d_reserved));
	g_byte_array_append(text, (const uint8_t *)&tlv->key_id, sizeof(tlv->key_id));
	return g_byte_array_append(text, srh->segment_list->bytes,
				   (srh->last_entry + 1) * sizeof(union ip6_addr));
}

void hmac_sign(struct srh *srh, const union ip6_addr *source, const struct key *key)
{
	struct hmac_tlv *tlv = (struct hmac_tlv *)&srh->segment_list[srh->last_entry + 1];
	bool is_linux = key->format == FORMAT_LINUX, reduced = srh->segments_left > srh->last_entry;
	g_autoptr(GBytes) secret = key_secret(key);
	g_autoptr(GByteArray) text = NULL;

	srh->hdr_ext_len += (sizeof(*tlv) + HMAC_SIZE) / 8;
	if (is_linux)
		srh->flags |= SRH_FLAG_LINUX_HMAC;
	tlv->type = SRH_TLV_HMAC;
	tlv->length = sizeof(*tlv) + HMAC_SIZE - offsetof(struct hmac_tlv, d_reserved);
	tlv->d_reserved = reduced && !is_linux ? htons(HMAC_D) : 0;
	tlv->key_id = htonl(key->id);

	text = text_of(srh, source, tlv, is_linux);
	HMAC(EVP_sha256(), g_bytes_get_data(secret, NULL), (int)g_bytes_get_size(secret),
	     text->data, text->len, tlv->hmac, NULL);
}

/* Precomputes the hash of the padded key, which saves each packet a block (RFC 2104 §2, §4). */
static void hash_padded_key(uint32_t state[SHA256_WORDS], GBytes *secret, uint8_t pad)
{
	uint8_t block[SHA256_BLOCK] = {};
	size_t size;
	const void *bytes = g_bytes_get_data(secret, &size);
	SHA256_CTX hash;

	if (size > sizeof(block))
		SHA256(bytes, size, block);
	else
		memcpy(block, bytes, size);
	for (size_t i = 0; i < sizeof(block); i++)
		block[i] ^= pad;
	SHA256_Init(&hash);
	SHA256_Update(&hash, block, sizeof(block));
	memcpy(state, hash.h, sizeof(hash.h));
}

static void install(struct object *object)
{
	const struct key *key = (const struct key *)object;
	struct key_state *state = object->installed;
	g_autoptr(GBytes) secret = key_secret(key);
	struct key_entry *entry;

	if (state)
		pool_retire(POOL_KEYS, state->index);
	else
		state = object->installed = g_new(struct key_state, 1);
	*state = (struct key_state){ htonl(key->id), pool_take(POOL_KEYS) };
	entry = pool_at(POOL_KEYS, state->index);
	hash_padded_key(entry->inner, secret, IPAD);
	hash_padded_key(entry->outer, secret, OPAD);
	entry->is_linux = key->format == FORMAT_LINUX;
	write_queue_set(MAP_KEYS, &state->id, state->index);
}

static void uninstall(struct object *object)
{
	struct key_state *state = object->installed;

	write_queue_set(MAP_KEYS, &state->id, 0);
	pool_retire(POOL_KEYS, state->index);
	g_free(state);
}

const struct installer key_installer = {
	.install = install,
	.uninstall = uninstall,
	.announces = TOPIC_KEYS,
};

static uint32_t modes(void)
{
	return g_hash_table_size(model_objects(installed_model(), KIND_KEY)) ? NODE_VERIFY : 0;
}

const struct feature hmac_feature = { .modes = modes };
