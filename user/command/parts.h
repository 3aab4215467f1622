/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Rows of options that several nouns have. */
#pragma once

#include "command/noun.h"
#include "model/mpls.h"
#include "model/target.h"

extern const struct value_type nexthop_value;
extern const struct value_type prefix_sid_nexthop_value;
extern const struct value_type other_list_value;
extern const struct value_type segment_list_value;
/* uint32_t, plus one so that 0 can be given */
extern const struct value_type optional_value, protocol_value;
extern const struct value_type ports_value;   /* struct port_range */
extern const struct value_type seconds_value; /* uint32_t, in milliseconds */
extern const struct option_row segment_list_options[];
struct choice encap_mode_choice(unsigned int value);
struct choice probe_protocol_choice(unsigned int value);

/* clang-format off */
#define NEXTHOPS_OPTION(type, field, explanation) \
	{ "nexthops", "NEXTHOP...", &nexthop_value, offsetof(type, field), LIST, explanation, \
	  .max = MAX_MEMBERS }

#define TARGET_OPTIONS(type) \
	{ "segments", "SID,...", &address_value, offsetof(type, target.segments), LIST, \
	  "the segment list, in travel order: 16 once compressed", .max = MAX_LISTED_SEGMENTS }, \
	{ "others", "[or SID,...]...", &other_list_value, offsetof(type, target.others), LIST | RARE, \
	  "more segment lists, which share the flows equally", .max = MAX_MEMBERS - 1 }, \
	{ "mode", NULL, &choice_value, offsetof(type, target.mode), 0, \
	  "the headend behaviour", .choice = encap_mode_choice }, \
	{ "source", "ADDR", &address_value, offsetof(type, target.source), 0, \
	  .help = "the outer source address, in place of that of 'srv6 set'" }, \
	{ "hmac", "KEY", &number_value, offsetof(type, target.hmac), 0, \
	  "sign the SRH with this key", .min = 1, .max = UINT32_MAX }, \
	{ "compress", NULL, &flag_value, offsetof(type, target.compress), 0, \
	  .help = "compress the segments whose structure is known (RFC 9800)" }, \
	{ "labels", "L,...", &label_value, offsetof(type, target.labels), LIST, \
	  "the label stack, in travel order: labels, index:N or entropy", .max = MAX_LABELS }, \
	{ "control-word", NULL, &flag_value, offsetof(type, target.control_word), 0, \
	  .help = "a pseudowire has one (RFC 4448)" }, \
	{ "flow-label", NULL, &flag_value, offsetof(type, target.flow_label), 0, \
	  .help = "a pseudowire has one in this direction (RFC 6391)" }, \
	{ "policy", "NAME", &name_value, offsetof(type, target.policy), 0, \
	  .help = "or steer into this policy" }, \
	{ "color", "N,...", &number_value, offsetof(type, target.colors), LIST, \
	  "or into the valid one of the highest of these colours", .min = 1, .max = MAX_COLORS, \
	  .item_max = UINT32_MAX }, \
	{ "endpoint", "ADDR", &address_value, offsetof(type, target.endpoint), 0, \
	  .help = "that policy's endpoint" }, \
	{ "color-only", "0|1|2", &number_value, offsetof(type, target.color_only), 0, \
	  "failing that, take one to the null endpoint (1), or to any (2)", .max = 2 }, \
	{ "service", "SID|LABEL", &segment_value, offsetof(type, target.service), 0, \
	  .help = "goes after the policy's list" }, \
	NEXTHOPS_OPTION(type, target.nexthops, "where to send packets; flows are shared by weight")

#define MONITOR_OPTIONS(type) \
	{ "monitor", NULL, &set_value, offsetof(type, monitor.protocols), 0, \
	  "send these probes along each list", .choice = probe_protocol_choice }, \
	{ "reply-to", "ADDR", &address_value, offsetof(type, monitor.reply_to), 0, \
	  .help = "the probes' source, an address of this host" }, \
	{ "remote-discriminator", "N", &number_value, \
	  offsetof(type, monitor.remote_discriminator), 0, \
	  "that of the endpoint's S-BFD reflector", .min = 1, .max = UINT32_MAX }, \
	{ "interval", "MS", &number_value, offsetof(type, monitor.interval), 0, \
	  "between S-BFD probes", .min = MIN_PROBE_INTERVAL, .max = MAX_PROBE_INTERVAL, \
	  .initial = DEFAULT_SBFD_INTERVAL }, \
	{ "multiplier", "N", &number_value, offsetof(type, monitor.multiplier), 0, \
	  "a list is down once so many in a row get no answer", .min = 1, .max = UINT8_MAX, \
	  .initial = DEFAULT_MULTIPLIER }, \
	{ "hold-down", "MS", &number_value, offsetof(type, monitor.hold_down), 0, \
	  "how long it must be up again before traffic returns", .max = MAX_HOLD_DOWN, \
	  .initial = DEFAULT_HOLD_DOWN }, \
	{ "stamp-interval", "MS", &number_value, offsetof(type, monitor.stamp_interval), 0, \
	  "between STAMP test packets", .min = MIN_PROBE_INTERVAL, .max = MAX_PROBE_INTERVAL, \
	  .initial = DEFAULT_STAMP_INTERVAL }, \
	{ "stamp-port", "N", &number_value, offsetof(type, monitor.stamp_port), 0, \
	  "the STAMP reflector's UDP port, if not 862", .min = 1, .max = UINT16_MAX }

#define TARGET_COLUMNS "segments others compressed mode source hmac labels control_word flow_label policy color endpoint service nexthops origin"

#define LABEL_KEY(explanation) \
	{ "label", "LABEL|index:N|auto", &label_value, offsetof(struct label, label), \
	  POSITIONAL | REQUIRED | KEY | AUTO, .help = explanation }

#define HMAC_REQUIRED_OPTION(type, explanation) \
	{ "hmac required", NULL, &flag_value, offsetof(type, hmac_required), 0, .help = explanation }
/* clang-format on */
