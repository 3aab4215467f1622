// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* srbpf rule */
#include "base/error.h"
#include "command/parts.h"
#include "model/policy.h"

static const struct {
	const char *name;
	uint8_t number;
} protocols[] = {
	{ "icmp", IPPROTO_ICMP }, { "tcp", IPPROTO_TCP }, { "udp", IPPROTO_UDP },
	{ "gre", IPPROTO_GRE },	  { "esp", IPPROTO_ESP }, { "icmpv6", IPPROTO_ICMPV6 },
	{ "sctp", IPPROTO_SCTP },
};

/* Stored plus one, so that 0 can be asked for. */
static bool optional_parse(const struct option_row *option, const char *word, void *field,
			   GError **error)
{
	bool parsed = number_value.parse(option, word, field, error);

	*(uint32_t *)field += parsed;
	return parsed;
}

static bool optional_valid(const struct option_row *option, const void *field)
{
	return number_valid(option, &(uint32_t){ *(const uint32_t *)field - 1 });
}

static void optional_print(const struct option_row *option, const void *field, GString *out)
{
	number_value.print(option, &(uint32_t){ *(const uint32_t *)field - 1 }, out);
}

static json_t *optional_json(G_GNUC_UNUSED const struct option_row *option, const void *field)
{
	return *(const uint32_t *)field ? json_integer(*(const uint32_t *)field - 1) : json_null();
}

const struct value_type optional_value = {
	.size = sizeof(uint32_t),
	.parse = optional_parse,
	.valid = optional_valid,
	.print = optional_print,
	.json = optional_json,
};

static bool protocol_parse(const struct option_row *option, const char *word, void *field,
			   GError **error)
{
	for (size_t i = 0; i < G_N_ELEMENTS(protocols); i++) {
		if (!g_ascii_strcasecmp(protocols[i].name, word)) {
			*(uint32_t *)field = protocols[i].number + 1;
			return true;
		}
	}
	return optional_parse(option, word, field, NULL) ||
	       misuse(error,
		      "proto " WORD
		      " is not tcp, udp, sctp, icmp, icmpv6, gre, esp or a number up to 255",
		      word);
}

static void protocol_text_print(const struct option_row *option, const void *field, GString *out)
{
	for (size_t i = 0; i < G_N_ELEMENTS(protocols); i++) {
		if (protocols[i].number + 1U == *(const uint32_t *)field) {
			g_string_append(out, protocols[i].name);
			return;
		}
	}
	optional_print(option, field, out);
}

const struct value_type protocol_value = {
	.size = sizeof(uint32_t),
	.parse = protocol_parse,
	.valid = optional_valid,
	.print = protocol_text_print,
};

static bool is_port_range(uint64_t from, uint64_t to)
{
	return from <= to && to && to <= UINT16_MAX;
}

static bool ports_valid(G_GNUC_UNUSED const struct option_row *option, const void *field)
{
	const struct port_range *range = field;

	return is_port_range(range->from, range->to);
}

static bool ports_parse(const struct option_row *option, const char *word, void *field,
			GError **error)
{
	g_auto(GStrv) ends = g_strsplit(word, "-", 2);
	uint64_t from, to;

	if (!ends[0] || !read_decimal(ends[0], &from) || !read_decimal(ends[1] ?: ends[0], &to) ||
	    !is_port_range(from, to))
		return misuse(error,
			      "%s " WORD
			      " is not a port from 1 to 65535, or a range such as 5000-5999",
			      option->name, word);
	*(struct port_range *)field = (struct port_range){ from, to };
	return true;
}

static void ports_print(G_GNUC_UNUSED const struct option_row *option, const void *field,
			GString *out)
{
	const struct port_range *range = field;

	g_string_append_printf(out, "%u", range->from);
	if (range->to != range->from)
		g_string_append_printf(out, "-%u", range->to);
}

const struct value_type ports_value = {
	.size = sizeof(struct port_range),
	.parse = ports_parse,
	.valid = ports_valid,
	.print = ports_print,
};

static const struct option_row options[] = {
	{ "priority", "PRIORITY", &number_value, offsetof(struct rule, priority),
	  POSITIONAL | REQUIRED | KEY, "the lowest that matches counts", .max = UINT32_MAX },
	{ "from", "PREFIX", &prefix_value, offsetof(struct rule, from), 0, .help = "the source" },
	{ "to", "PREFIX", &prefix_value, offsetof(struct rule, to), 0, .help = "the destination" },
	{ "iif", "NAME", &device_value, offsetof(struct rule, iif), 0,
	  .help = "the interface that it comes in by" },
	{ "table", "N", &table_value, offsetof(struct rule, table), 0,
	  .help = "that interface's table; with neither, main" },
	{ "proto", "P", &protocol_value, offsetof(struct rule, protocol), 0,
	  "the upper-layer protocol, by name or number", .max = UINT8_MAX },
	{ "sport", "N[-M]", &ports_value, offsetof(struct rule, sport), 0,
	  .help = "the source port; no fragment has one" },
	{ "dport", "N[-M]", &ports_value, offsetof(struct rule, dport), 0,
	  .help = "the destination port" },
	{ "dscp", "N", &optional_value, offsetof(struct rule, dscp), 0, "the code point",
	  .max = 63 },
	TARGET_OPTIONS(struct rule),
	{ 0 },
};

static const struct layout layouts[] = {
	{ "", .columns = "priority from to iif table proto sport dport dscp " TARGET_COLUMNS
			 " packets bytes active reason" },
	{ 0 },
};

const struct noun rule_noun = {
	.name = "rule",
	.help = "flows that are steered ahead of any route",
	.example = "rule add 10 to 10.2.0.0/16 proto udp dport 5060 color 10 endpoint fc00:0:3::1",
	.verbs = object_verbs,
	.kind = KIND_RULE,
	.plural = "rules",
	.options = options,
	.layouts = layouts,
};
