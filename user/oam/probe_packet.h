/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The three kinds of probe: how each is built, and recognised when an error quotes it. */
#pragma once

#include "oam/icmp_reply.h"
#include "oam/probe_path.h"

enum probe_kind {
	PROBE_ECHO,
	PROBE_UDP,
	PROBE_LSP,
};

/* What the probes of one run have in common. */
struct probe_form {
	enum probe_kind kind;
	const struct probe_options *options;
	uint16_t id;		    /* ICMP's identifier, or UDP's source port */
	struct lsp_message request; /* all but its sequence number and time */
};

void probe_form_init(struct probe_form *form, const struct probe_options *options, bool is_trace,
		     const struct probe_path *probe_path, uint16_t id);
GByteArray *probe_build(const struct probe_form *form, const struct probe_path *probe_path,
			uint32_t sequence);
/* Whether `reply` is about a probe of this form, and if so the low 16 bits of its number. */
bool probe_recognise(const struct probe_form *form, const struct icmp_reply *reply,
		     uint32_t *sequence);
