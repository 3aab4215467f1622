/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Serves other nodes' OAM: it keeps copies for the O-flag, and answers LSP ping. */
#pragma once

#include <jansson.h>
#include <stdint.h>

struct punt;

struct oam_counts {
	uint64_t copies;
	uint64_t copies_suppressed;
	uint64_t lsp_requests;
	uint64_t lsp_replies;
	uint64_t lsp_malformed;
	uint64_t lsp_suppressed;
};

void oam_take(const struct punt *punt);
struct oam_counts oam_counts(void);
/* The counts, and the latest copies. */
json_t *oam_describe(void);
