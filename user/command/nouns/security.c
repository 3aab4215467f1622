// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* srbpf domain, and srbpf key */
#include "model/security.h"

#include "command/noun.h"

static struct choice part_choice(unsigned int value)
{
	static const struct choice parts[] = {
		[DOMAIN_BLOCK] = { "block",
				   "holds the domain's SIDs: edge ports keep it out of reach" },
		[DOMAIN_SOURCE] = { "source",
				    "holds its nodes' addresses: no other may send to a SID" },
		{ 0 },
	};

	return parts[value];
}

static const struct option_row domain_options[] = {
	{ "kind", NULL, &choice_value, offsetof(struct domain, part), POSITIONAL | REQUIRED | KEY,
	  "what the prefix is to the domain", .choice = part_choice },
	{ "prefix", "PREFIX", &prefix_value, offsetof(struct domain, prefix),
	  POSITIONAL | REQUIRED | KEY, .help = "an IPv6 prefix" },
	{ 0 },
};

static const struct layout domain_layouts[] = {
	{ "", .columns = "kind prefix" },
	{ 0 },
};

const struct noun domain_noun = {
	.name = "domain",
	.help = "the addresses of the SR domain, which its boundary guards",
	.example = "domain add block fc00::/32",
	.verbs = object_verbs,
	.kind = KIND_DOMAIN,
	.plural = "domain_prefixes",
	.options = domain_options,
	.layouts = domain_layouts,
};

static struct choice algorithm_choice(unsigned int value)
{
	return (struct choice){ .name = value ? NULL : "sha256" };
}

static struct choice format_choice(unsigned int value)
{
	static const struct choice formats[] = {
		[FORMAT_RFC8754] = { "rfc8754", "as the RFC says (the default)" },
		[FORMAT_LINUX] = { "linux", "as Linux does, after a draft of it" },
		{ 0 },
	};

	return formats[value];
}

static const struct option_row key_options[] = {
	{ "id", "ID", &number_value, offsetof(struct key, id), POSITIONAL | REQUIRED | KEY,
	  "the HMAC Key ID", .min = 1, .max = UINT32_MAX },
	{ "algorithm", NULL, &choice_value, offsetof(struct key, algorithm), POSITIONAL | REQUIRED,
	  "the hash function", .choice = algorithm_choice },
	{ "secret", "TEXT", &text_value, offsetof(struct key, text), SECRET,
	  .help = "the pre-shared key; with none, an existing key keeps its own" },
	{ "secret-hex", "HEX", &text_value, offsetof(struct key, hex), SECRET,
	  .help = "the same, as hexadecimal digits" },
	{ "secret-file", "PATH", &path_value, offsetof(struct key, file), SECRET,
	  .help = "the same, read once from a file, less a final newline" },
	{ "format", NULL, &choice_value, offsetof(struct key, format), 0, "what the HMAC covers",
	  .choice = format_choice },
	{ 0 },
};

static const struct layout key_layouts[] = {
	{ "", .columns = "id algorithm format" },
	{ 0 },
};

const struct noun key_noun = {
	.name = "key",
	.help = "pre-shared keys that sign and verify SRHs",
	.example = "key add 7 sha256 secret-file /etc/srbpf/key7",
	.verbs = object_verbs,
	.kind = KIND_KEY,
	.plural = "keys",
	.options = key_options,
	.layouts = key_layouts,
};
