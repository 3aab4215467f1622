// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* srbpf srv6 and srbpf pmtu */
#include "command/noun.h"

static const struct option_row options[] = {
	{ "source", "ADDR", &address_value, offsetof(struct srv6, source), 0,
	  .help = "the source address of outer headers" },
	{ "hop-limit", "N", &number_value, offsetof(struct srv6, hop_limit), 0,
	  "the hop limit of outer headers, 64 unless set", .min = 1, .max = UINT8_MAX },
	{ "oam-rate", "N", &number_value, offsetof(struct srv6, oam_rate), RARE,
	  "copies a second and CPU of packets with the O-flag, 100 unless set", .min = 1,
	  .max = 10000 },
	{ "pmtu-age", "SECONDS", &number_value, offsetof(struct srv6, pmtu_age), RARE,
	  "for which a learned path MTU is kept, 600 unless set", .min = 1, .max = 86400 },
	{ 0 },
};

const struct noun srv6_noun = {
	.name = "srv6",
	.help = "settings for SRv6 encapsulation",
	.example = "srv6 set source fc00:0:1::",
	.verbs = settings_verbs,
	.kind = KIND_SRV6,
	.options = options,
};

static const struct layout pmtu_layouts[] = {
	{ "", .columns = "source segments mtu overhead reporter expires" },
	{ 0 },
};

static const struct verb pmtu_verbs[] = {
	{ "show", ACTION_PMTU_SHOW, "show them", .layouts = pmtu_layouts, .implied = true },
	{ "flush", ACTION_PMTU_FLUSH, .help = "forget them all" },
	{ 0 },
};

const struct noun pmtu_noun = {
	.name = "pmtu",
	.help = "the MTUs that routers of the core have reported for segment lists",
	.verbs = pmtu_verbs,
};
