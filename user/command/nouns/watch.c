// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The commands for troubleshooting: trace, top and doctor. */
#include "command/parts.h"
#include "command/suggest.h"
#include "tracing.h"

static const char *const reason_names[REASON_COUNT] = {
#define X(id, name, ...) [REASON_##id] = (name),
	DROP_REASONS(X)
#undef X
};

static bool reason_parse(G_GNUC_UNUSED const struct option_row *option, const char *word,
			 void *field, GError **error)
{
	g_autoptr(GPtrArray) names = g_ptr_array_new();

	for (enum reason reason = REASON_NONE + 1; reason < REASON_COUNT; reason++) {
		if (!g_ascii_strcasecmp(reason_names[reason], word)) {
			*(uint32_t *)field = reason;
			return true;
		}
		g_ptr_array_add(names, (void *)reason_names[reason]);
	}
	suggest(error, "reason", word, names);
	return false;
}

static void reason_print(G_GNUC_UNUSED const struct option_row *option, const void *field,
			 GString *out)
{
	g_string_append(out, reason_names[*(const uint32_t *)field]);
}

static const struct value_type reason_value = {
	.size = sizeof(uint32_t),
	.parse = reason_parse,
	.print = reason_print,
};

static struct choice action_choice(unsigned int value)
{
	static const char *const helps[TRACE_ACTIONS + 1] = {
		[TRACE_FORWARD] = "sent out of an interface",
		[TRACE_DELIVER] = "given to this host, after a SID or a label",
		[TRACE_FLOOD] = "copied to the members of a bridge",
		[TRACE_PUNT] = "given to the daemon to finish",
		[TRACE_CONTINUE] = "handed on to tc, which has a line of its own",
		[TRACE_DROP] = "dropped",
		[TRACE_PASS] = "not srbpf's, and left to the kernel",
	};

	return (struct choice){ trace_action_names[value], helps[value] };
}

#define TRACE(field) offsetof(struct arguments, trace.field)

static const struct option_row trace_options[] = {
	{ "dev", "NAME", &device_value, TRACE(dev), 0, .help = "it comes in or goes out by this" },
	{ "iif", "NAME", &device_value, TRACE(iif), 0, .help = "it comes in by this" },
	{ "oif", "NAME", &device_value, TRACE(oif), 0, .help = "it goes out by this" },
	{ "sid", "SID", &sid_value, TRACE(sid), 0, .help = "it matches this local SID" },
	{ "label", "LABEL", &label_value, TRACE(label), 0, .help = "or this incoming label" },
	{ "route", "PREFIX", &prefix_value, TRACE(route), 0,
	  .help = "or this steering route, in any table" },
	{ "rule", "PRIORITY", &optional_value, TRACE(rule), 0, "or this rule",
	  .max = UINT32_MAX - 1 },
	{ "policy", "NAME", &name_value, TRACE(policy), 0, .help = "or it takes this policy" },
	{ "from", "PREFIX", &prefix_value, TRACE(from), 0,
	  .help = "the source, in its outermost or its innermost IP header" },
	{ "to", "PREFIX", &prefix_value, TRACE(to), 0,
	  .help = "the destination, in the same header" },
	{ "proto", "P", &protocol_value, TRACE(protocol), 0,
	  "that header's upper-layer protocol, by name or number", .max = UINT8_MAX },
	{ "sport", "N[-M]", &ports_value, TRACE(sport), 0, .help = "the source port" },
	{ "dport", "N[-M]", &ports_value, TRACE(dport), 0, .help = "the destination port" },
	{ "action", "ACTION,...", &set_value, TRACE(actions), 0,
	  "what becomes of it; unless set, anything but pass", .choice = action_choice },
	{ "reason", "REASON", &reason_value, TRACE(reason), 0,
	  .help = "it is dropped for this reason, as 'srbpf -j stats' names them" },
	{ "--drops", NULL, &flag_value, TRACE(drops), 0, .help = "it is dropped" },
	{ "--all", NULL, &flag_value, TRACE(all), 0,
	  .help = "also the packets that are left to the kernel" },
	{ "rate", "N", &number_value, TRACE(rate), 0,
	  "packets a second from each CPU, 1000 unless set", .min = 1, .max = 100000,
	  .initial = 1000 },
	{ "-c", "COUNT", &number_value, TRACE(count), 0, "stop after so many packets", .min = 1,
	  .max = UINT32_MAX },
	{ "-w", "FILE", &path_value, TRACE(capture), 0,
	  .help = "also write them as pcapng; - for standard output, in place of the lines" },
	{ 0 },
};

static const struct verb trace_verbs[] = {
	{ "", ACTION_TRACE, .options = trace_options, .implied = true },
	{ 0 },
};

const struct noun trace_noun = {
	.name = "trace",
	.help = "a line for each packet: what it matched, and what became of it",
	.example = "trace from 10.1.0.0/16 --drops -w drops.pcapng",
	.verbs = trace_verbs,
};

static struct choice order_choice(unsigned int value)
{
	static const char *const names[] = { "packets", "bytes", NULL };

	return (struct choice){ .name = names[value] };
}

#define TOP(field) offsetof(struct arguments, top.field)

static const struct option_row top_options[] = {
	{ "sort", NULL, &choice_value, TOP(order), 0, "which rate puts a row first",
	  .choice = order_choice },
	{ "-i", "SECONDS", &seconds_value, TOP(interval_ms), 0, "between samples, 1 unless set",
	  .min = 100, .item_max = 3600000, .initial = 1000 },
	{ "-c", "COUNT", &number_value, TOP(count), 0, "stop after so many samples", .min = 1,
	  .max = UINT32_MAX },
	{ "-n", "ROWS", &number_value, TOP(rows), 0, "of each kind, 10 unless set", .min = 1,
	  .max = 1000, .initial = 10 },
	{ 0 },
};

static const struct layout top_layouts[] = {
	{ "interfaces", .columns = "name rx_pps rx_bps tx_pps tx_bps passed_pps drop_pps" },
	{ "drops", .columns = "reason pps meaning" },
	{ "objects", .columns = "kind name pps bps" },
	{ 0 },
};

static const struct verb top_verbs[] = {
	{ "", ACTION_TOP, .options = top_options, .layouts = top_layouts, .implied = true },
	{ 0 },
};

const struct noun top_noun = {
	.name = "top",
	.help = "live rates of the busiest interfaces, SIDs, labels, routes, policies and drops",
	.example = "top -i 2 sort bytes",
	.verbs = top_verbs,
};

static const struct verb doctor_verbs[] = {
	{ "", ACTION_DOCTOR, .implied = true },
	{ 0 },
};

const struct noun doctor_noun = {
	.name = "doctor",
	.help = "look for what is wrong with this node, and say how to mend it",
	.verbs = doctor_verbs,
};
