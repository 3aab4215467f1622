// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* srbpf policy, and srbpf path */
#include "model/policy.h"

#include "base/error.h"
#include "command/constraints.h"
#include "command/parts.h"

static const struct option_row policy_options[] = {
	{ "name", "NAME", &name_value, offsetof(struct policy, name), POSITIONAL | REQUIRED | KEY,
	  .help = "a name of your choice" },
	{ "color", "N", &number_value, offsetof(struct policy, color), REQUIRED, "its intent",
	  .min = 1, .max = UINT32_MAX },
	{ "endpoint", "ADDR", &address_value, offsetof(struct policy, endpoint), REQUIRED,
	  .help = "where it leads; 0.0.0.0 or :: for the null endpoint" },
	{ "bsid", "SID|LABEL|auto", &segment_value, offsetof(struct policy, bsid), AUTO,
	  .help = "its binding SID; auto takes a label of the SRLB, or a function of the locator" },
	{ "locator", "NAME", &name_value, offsetof(struct policy, locator), 0,
	  .help = "where auto takes an SRv6 binding SID from" },
	{ "drop-upon-invalid", NULL, &flag_value, offsetof(struct policy, drop_upon_invalid), 0,
	  .help = "with no valid path, drop its traffic and do not send it best effort" },
	{ 0 },
};

static const struct layout list_layout = {
	"lists",
	.columns =
		"segments compressed labels color weight active packets bytes sbfd delay_us lost reason",
	.notes = "warning",
};

static const struct layout path_layout = {
	"paths",
	.columns = "preference name protocol_origin origin originator discriminator active reason",
	.nested = &list_layout,
};

static const struct layout policy_layouts[] = {
	{ "", .columns = "name color endpoint bsid origin packets bytes active reason",
	  .nested = &path_layout },
	{ 0 },
};

const struct noun policy_noun = {
	.name = "policy",
	.help = "SR Policies: a colour and an endpoint, and candidate paths that lead there",
	.example = "policy add fast color 10 endpoint fc00:0:3::1 bsid fc00:0:1:b000::",
	.verbs = object_verbs,
	.kind = KIND_POLICY,
	.plural = "policies",
	.options = policy_options,
	.layouts = policy_layouts,
};

static bool originator_parse(const struct option_row *option, const char *word, void *field,
			     GError **error)
{
	g_auto(GStrv) parts = g_strsplit(word, ":", 2);
	struct originator *originator = field;
	uint64_t asn;

	if (g_strv_length(parts) != 2 || !read_decimal(parts[0], &asn) || asn > UINT32_MAX ||
	    !address_value.parse(option, parts[1], &originator->address, NULL))
		return misuse(error, "originator " WORD " is not ASN:ADDR, such as 64511:192.0.2.1",
			      word);
	originator->asn = asn;
	return true;
}

static bool originator_valid(const struct option_row *option, const void *field)
{
	return address_valid(option, &((const struct originator *)field)->address);
}

static void originator_print(G_GNUC_UNUSED const struct option_row *option, const void *field,
			     GString *out)
{
	const struct originator *originator = field;

	g_string_append_printf(out, "%u:%s", originator->asn, addr_text(&originator->address).s);
}

static const struct value_type originator_value = {
	.size = sizeof(struct originator),
	.parse = originator_parse,
	.valid = originator_valid,
	.print = originator_print,
};

const struct option_row segment_list_options[] = {
	{ "segments", "SID,...", &address_value, offsetof(struct segment_list, segments), LIST,
	  "a segment list, in travel order: 16 once compressed", .max = MAX_LISTED_SEGMENTS },
	{ "labels", "L,...", &label_value, offsetof(struct segment_list, labels), LIST,
	  "or a label stack; its first label needs an entry here", .max = MAX_LABELS },
	{ "color", "N", &number_value, offsetof(struct segment_list, color), 0,
	  "or, in a composite, the policy of this colour to the same endpoint", .min = 1,
	  .max = UINT32_MAX },
	{ "weight", "N", &number_value, offsetof(struct segment_list, weight), 0,
	  "its share of the flows", .min = 1, .max = UINT32_MAX, .initial = 1 },
	{ 0 },
};

const struct value_type segment_list_value = {
	.size = sizeof(struct segment_list),
	.members = segment_list_options,
};

static struct choice enlp_choice(unsigned int value)
{
	return (struct choice){ .name = enlp_names[value] };
}

static const struct option_row path_options[] = {
	{ "policy", "POLICY", &name_value, offsetof(struct path, policy),
	  POSITIONAL | REQUIRED | KEY, .help = "the policy that it is a candidate for" },
	{ "preference", "N", &number_value, offsetof(struct path, preference), REQUIRED | KEY,
	  "the highest valid one is active", .max = UINT32_MAX },
	{ "protocol-origin", "N", &number_value, offsetof(struct path, protocol_origin), KEY,
	  "breaks a tie, the higher first: 10 is PCEP, 20 BGP, 30 configuration", .min = 1,
	  .max = UINT8_MAX, .initial = ORIGIN_CONFIGURATION },
	{ "originator", "ASN:ADDR", &originator_value, offsetof(struct path, originator), KEY,
	  .help = "breaks the next tie, the lower first" },
	{ "discriminator", "N", &number_value, offsetof(struct path, discriminator), KEY,
	  "breaks the last tie, the higher first", .max = UINT32_MAX },
	{ "name", "NAME", &name_value, offsetof(struct path, name), 0, .help = "only for people" },
	{ "drop-upon-invalid", NULL, &flag_value, offsetof(struct path, drop_upon_invalid), RARE,
	  .help = "while it has this path, the policy acts as if it had that option" },
	{ "lists", "LIST...", &segment_list_value, offsetof(struct path, lists), LIST,
	  "flows are shared among the valid ones by weight", .max = MAX_MEMBERS },
	{ "dynamic", NULL, &flag_value, offsetof(struct path, dynamic), RARE,
	  .help = "or compute one from the topology, and keep it current" },
	{ "to", "NODE", &symbol_value, offsetof(struct path, to), RARE,
	  .help = "where that ends, if not at the node that has the endpoint" },
	CONSTRAINT_OPTIONS(struct path),
	{ "mode", NULL, &choice_value, offsetof(struct path, mode), 0, "the headend behaviour",
	  .choice = encap_mode_choice },
	{ "source", "ADDR", &address_value, offsetof(struct path, source), 0,
	  .help = "the outer source address, in place of that of 'srv6 set'" },
	{ "hmac", "KEY", &number_value, offsetof(struct path, hmac), 0,
	  "sign the SRH with this key", .min = 1, .max = UINT32_MAX },
	{ "compress", NULL, &flag_value, offsetof(struct path, compress), 0,
	  .help = "compress the segments whose structure is known (RFC 9800)" },
	{ "enlp", NULL, &choice_value, offsetof(struct path, enlp), 0,
	  "which plain IP gets an explicit null under the labels", .choice = enlp_choice },
	MONITOR_OPTIONS(struct path),
	{ 0 },
};

static const struct layout path_layouts[] = {
	{ "",
	  .columns =
		  "policy preference name protocol_origin origin originator discriminator active reason",
	  .nested = &list_layout },
	{ 0 },
};

static const struct verb path_verbs[] = {
	OBJECT_VERBS,
	{ "compute", ACTION_PATH_COMPUTE, "find the best path, and the segments that force it",
	  .options = compute_options, .layouts = compute_layouts },
	{ 0 },
};

const struct noun path_noun = {
	.name = "path",
	.help = "the candidate paths of policies",
	.example = "path add fast preference 200 segments fc00:0:2::1,fc00:0:3::1",
	.verbs = path_verbs,
	.kind = KIND_PATH,
	.plural = "paths",
	.options = path_options,
	.layouts = path_layouts,
};
