// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* srbpf ping, traceroute and oam. The short options are those of the tools of the same names. */
#include "base/error.h"
#include "command/parts.h"

/* In milliseconds, from `min` to `item_max`. */
static bool seconds_parse(const struct option_row *option, const char *word, void *field,
			  GError **error)
{
	char *end;
	double milliseconds = g_ascii_strtod(word, &end) * 1000 + 0.5;

	if (*end || strspn(word, "0123456789.") != strlen(word) || milliseconds < option->min ||
	    milliseconds >= option->item_max + 1.0)
		return misuse(error, "%s " WORD " is not a number of seconds from %g to %u",
			      option->name, word, option->min / 1000.0, option->item_max / 1000);
	*(uint32_t *)field = (uint32_t)milliseconds;
	return true;
}

static void seconds_print(G_GNUC_UNUSED const struct option_row *option, const void *field,
			  GString *out)
{
	g_string_append_printf(out, "%.10g", *(const uint32_t *)field / 1000.0);
}

const struct value_type seconds_value = {
	.size = sizeof(uint32_t),
	.parse = seconds_parse,
	.print = seconds_print,
};

static const char generic[] = "generic:";

static bool fec_parse(const struct option_row *option, const char *word, void *field,
		      GError **error)
{
	g_auto(GStrv) ends = g_strsplit(word, "-", 2);
	struct fec *fec = field;

	if (!g_ascii_strcasecmp(word, "nil"))
		return true;
	fec->is_generic = !g_ascii_strncasecmp(word, generic, strlen(generic));
	if (fec->is_generic || g_strv_length(ends) < 2) {
		fec->type = FEC_PREFIX;
		word += fec->is_generic ? strlen(generic) : 0;
		if (!prefix_value.parse(option, word, &fec->prefix, error))
			return false;
		return fec->prefix.len || misuse(error, "a default route is no FEC");
	}
	fec->type = FEC_ADJACENCY;
	if (!address_value.parse(option, ends[0], &fec->local, error) ||
	    !address_value.parse(option, ends[1], &fec->remote, error))
		return false;
	return fec->local.family == fec->remote.family ||
	       misuse(error, "the ends of adjacency " WORD " are of different families", word);
}

static void fec_print(G_GNUC_UNUSED const struct option_row *option, const void *field,
		      GString *out)
{
	const struct fec *fec = field;

	if (fec->is_generic)
		g_string_append(out, generic);
	if (fec->type == FEC_ADJACENCY)
		g_string_append_printf(out, "%s-%s", addr_text(&fec->local).s,
				       addr_text(&fec->remote).s);
	else
		g_string_append(out, fec->type == FEC_PREFIX ? prefix_text(&fec->prefix).s : "nil");
}

static const struct value_type fec_value = {
	.size = sizeof(struct fec),
	.parse = fec_parse,
	.print = fec_print,
};

/* Shows TARGET_OPTIONS where in the arguments the target is. */
struct placed {
	char before[offsetof(struct arguments, probe.target)];
	struct target target;
};

#define AT(field) offsetof(struct arguments, probe.field)

/* clang-format off */
#define PROBE_OPTIONS \
	{ "address", "ADDR", &address_value, AT(destination), POSITIONAL, \
	  .help = "an address or a SID; without it, the end of the segments or the policy" }, \
	{ "lsp", "FEC,...", &fec_value, AT(fecs), LIST, \
	  "send MPLS echo requests: each FEC is [generic:]PREFIX, an adjacency's LOCAL-REMOTE, or nil", \
	  .max = MAX_LABELS }, \
	{ "table", "N", &table_value, AT(table), 0, .help = "a table's number or a VRF, if not main" }, \
	TARGET_OPTIONS(struct placed), \
	{ "o-flag", NULL, &flag_value, AT(o_flag), 0, \
	  .help = "have each SID on the way copy the probe to its OAM process" }, \
	{ "-n", NULL, &flag_value, AT(numeric), 0, .help = "print no names, as is always so" }

#define SIZE_OPTION(name) \
	{ name, "BYTES", &number_value, AT(size), 0, "of data in each probe, 56 unless set", \
	  .max = 16000, .initial = DEFAULT_PROBE_SIZE }
#define SOURCE_OPTION(name) \
	{ name, "ADDR", &address_value, AT(source), 0, .help = "the probe's source, even inside a tunnel" }
#define CLASS_OPTION(name) \
	{ name, "TOS", &number_value, AT(traffic_class), 0, "the traffic class", .max = UINT8_MAX }
#define WAIT_OPTION(name) \
	{ name, "SECONDS", &seconds_value, AT(wait_ms), 0, "to wait for each answer, 3 unless set", \
	  .min = 1, .item_max = 60000, .initial = 3000 }
/* clang-format on */

static const struct option_row ping_options[] = {
	PROBE_OPTIONS,
	{ "-c", "COUNT", &number_value, AT(count), 0,
	  "stop after so many probes; with -w, so many replies", .min = 1, .max = INT32_MAX },
	{ "-i", "SECONDS", &seconds_value, AT(interval_ms), 0, "between probes, 1 unless set",
	  .min = 2, .item_max = 3600000, .initial = 1000 },
	WAIT_OPTION("-W"),
	{ "-w", "SECONDS", &seconds_value, AT(deadline_ms), 0, "stop after so long", .min = 1,
	  .item_max = 2000000000 },
	SIZE_OPTION("-s"),
	{ "-t", "TTL", &number_value, AT(hop_limit), 0, "the hop limit or TTL", .min = 1,
	  .max = UINT8_MAX },
	CLASS_OPTION("-Q"),
	SOURCE_OPTION("-I"),
	{ "-q", NULL, &flag_value, AT(quiet), 0, .help = "print only the summary" },
	{ 0 },
};

static const struct verb ping_verbs[] = {
	{ "", ACTION_PING, .options = ping_options, .implied = true },
	{ 0 },
};

const struct noun ping_noun = {
	.name = "ping",
	.help = "send echo requests along segments, labels or a policy, or test an LSP",
	.example = "ping fc00:0:3::1 segments fc00:0:2::e -c 3",
	.verbs = ping_verbs,
};

static const struct option_row traceroute_options[] = {
	PROBE_OPTIONS,
	{ "-f", "HOP", &number_value, AT(first_hop), 0, "the first hop", .min = 1, .max = UINT8_MAX,
	  .initial = 1 },
	{ "-m", "HOPS", &number_value, AT(max_hops), 0, "the last hop, 30 unless set", .min = 1,
	  .max = UINT8_MAX, .initial = 30 },
	{ "-q", "COUNT", &number_value, AT(queries), 0, "probes for each hop, 3 unless set",
	  .min = 1, .max = 10, .initial = 3 },
	WAIT_OPTION("-w"),
	{ "-I", NULL, &flag_value, AT(icmp), 0, .help = "send echo requests, and not UDP" },
	{ "-p", "PORT", &number_value, AT(port), 0, "the first probe's UDP port, 33434 unless set",
	  .min = 1, .max = UINT16_MAX, .initial = 33434 },
	SOURCE_OPTION("-s"),
	CLASS_OPTION("-t"),
	SIZE_OPTION("size"),
	{ 0 },
};

static const struct verb traceroute_verbs[] = {
	{ "", ACTION_TRACEROUTE, .options = traceroute_options, .implied = true },
	{ 0 },
};

const struct noun traceroute_noun = {
	.name = "traceroute",
	.help = "list the hops of a path, each with the SRH or the labels that it saw",
	.example = "traceroute lsp 10.0.0.3/32",
	.verbs = traceroute_verbs,
};

static const struct layout oam_layouts[] = {
	{ "copies", .columns = "time dev source sid segments_left segments hop_limit length" },
	{ 0 },
};

static const struct verb oam_verbs[] = {
	{ "show", ACTION_OAM_SHOW, .layouts = oam_layouts, .implied = true },
	{ 0 },
};

const struct noun oam_noun = {
	.name = "oam",
	.help = "the latest packets that had the O-flag, and what LSP ping has answered",
	.verbs = oam_verbs,
};
