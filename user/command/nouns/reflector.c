// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* srbpf reflector */
#include "command/parts.h"
#include "model/monitor.h"

struct choice probe_protocol_choice(unsigned int value)
{
	static const struct choice protocols[] = {
		[PROBE_SBFD] = { "sbfd", "Seamless BFD: whether a list works (RFC 7880)" },
		[PROBE_STAMP] = { "stamp", "STAMP: its delay and loss (RFC 8762)" },
		{ 0 },
	};

	return protocols[value];
}

static const struct option_row options[] = {
	{ "protocol", NULL, &choice_value, offsetof(struct reflector, protocol),
	  POSITIONAL | REQUIRED | KEY, "the probes that it answers",
	  .choice = probe_protocol_choice },
	{ "discriminator", "N", &number_value, offsetof(struct reflector, discriminator), KEY,
	  "what S-BFD initiators know this node by", .min = 1, .max = UINT32_MAX },
	{ "from", "PREFIX,...", &prefix_value, offsetof(struct reflector, from), LIST,
	  "answer only these sources", .max = MAX_REFLECTOR_SOURCES },
	{ "min-interval", "MS", &number_value, offsetof(struct reflector, min_interval), 0,
	  "ask S-BFD initiators to send no faster", .min = 1, .max = MAX_PROBE_INTERVAL },
	{ "admin-down", NULL, &flag_value, offsetof(struct reflector, admin_down), 0,
	  .help = "answer S-BFD with AdminDown" },
	{ "port", "N", &number_value, offsetof(struct reflector, port), 0,
	  "STAMP's UDP port, if not 862", .min = 1, .max = UINT16_MAX },
	{ 0 },
};

static const struct layout layouts[] = {
	{ "", .columns =
		      "protocol discriminator port from min_interval reflected refused malformed "
		      "active reason" },
	{ 0 },
};

const struct noun reflector_noun = {
	.name = "reflector",
	.help = "answers the probes with which headends watch their segment lists",
	.example = "reflector add sbfd discriminator 3 from fc00::/32",
	.verbs = object_verbs,
	.kind = KIND_REFLECTOR,
	.plural = "reflectors",
	.options = options,
	.layouts = layouts,
};
