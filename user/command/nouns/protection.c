// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* srbpf ti-lfa, and srbpf microloop */
#include "command/constraints.h"

struct choice protection_choice(unsigned int value)
{
	static const struct choice protections[] = {
		[PROTECT_NONE] = { "none", "nothing (the default)" },
		[PROTECT_LINK] = { "link", "the link to the next hop" },
		[PROTECT_SRLG] = { "srlg", "that link, and all that share an SRLG with it" },
		[PROTECT_NODE] = { "node", "the next hop itself" },
		[PROTECT_NODE_SRLG] = { "node-srlg", "both of those at once" },
		{ 0 },
	};

	return protections[value];
}

static const struct option_row ti_lfa_options[] = {
	{ "protect", NULL, &choice_value, offsetof(struct ti_lfa, protect), REQUIRED,
	  "what repairs get round, where they can", .choice = protection_choice },
	{ 0 },
};

static const struct layout ti_lfa_layouts[] = {
	{ "repairs", .columns = "destination type algorithm dataplane link protection backup "
				"segments cost reason" },
	{ "left_out", .columns = "object reason" },
	{ 0 },
};

const struct noun ti_lfa_noun = {
	.name = "ti-lfa",
	.help = "backup next hops computed from the topology (RFC 9855), and what they protect",
	.example = "ti-lfa set protect node",
	.verbs = settings_verbs,
	.kind = KIND_TI_LFA,
	.options = ti_lfa_options,
	.layouts = ti_lfa_layouts,
};

static const struct option_row microloop_options[] = {
	{ "delay", "MILLISECONDS", &number_value, offsetof(struct microloop, delay_ms), REQUIRED,
	  "how long the other nodes may take to converge; 0 for off", .max = 600000 },
	{ 0 },
};

static const struct layout microloop_layouts[] = {
	{ "detours", .columns = "destination algorithm dataplane link segments cost reason" },
	{ "left_out", .columns = "object reason" },
	{ 0 },
};

const struct noun microloop_noun = {
	.name = "microloop",
	.help = "loop-free segment lists for a time after the topology changes",
	.example = "microloop set delay 5000",
	.verbs = settings_verbs,
	.kind = KIND_MICROLOOP,
	.options = microloop_options,
	.layouts = microloop_layouts,
};
