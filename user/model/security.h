/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The domain's addresses (RFC 8754 §5.1) and HMAC keys (§2.1.2). */
#pragma once

#include "model/model.h"

enum domain_part {
	DOMAIN_BLOCK,
	DOMAIN_SOURCE,
};

struct domain {
	struct object object;
	enum domain_part part;
	struct prefix prefix;
};

enum key_format {
	FORMAT_RFC8754,
	FORMAT_LINUX,
};

enum {
	MAX_SECRET_BYTES = 1024
};

/* In the model it has `text` or `hex`. A command may instead give a file, or nothing. */
struct key {
	struct object object;
	uint32_t id;
	uint32_t algorithm; /* only SHA-256 exists */
	char *text;
	char *hex;
	char *file;
	enum key_format format;
};

const struct key *model_key(const struct model *model, uint32_t id);
/* NULL if it has none yet. */
GBytes *key_secret(const struct key *key);
void key_set_secret(struct key *key, GBytes *secret);

/*
 * Whether there is an edge port but no domain block, so that only this node's own SIDs and locators
 * are protected.
 */
bool boundary_is_open(const struct model *model);
