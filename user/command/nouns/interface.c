// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* srbpf interface */
#include "command/parts.h"

static struct choice role_choice(unsigned int value)
{
	static const struct choice roles[] = {
		[ROLE_CORE] = { "core", "faces the SR domain" },
		[ROLE_EDGE] = { "edge", "faces a customer or a peer" },
		{ 0 },
	};

	return roles[value];
}

static struct choice mode_choice(unsigned int value)
{
	return (struct choice){ .name = hook_mode_names[value] };
}

static const struct option_row options[] = {
	{ "name", "NAME", &device_value, offsetof(struct interface, name),
	  POSITIONAL | REQUIRED | KEY, .help = "the Linux interface" },
	{ "role", NULL, &choice_value, offsetof(struct interface, role), REQUIRED,
	  "which side of the domain's boundary it faces", .choice = role_choice },
	{ "mode", NULL, &choice_value, offsetof(struct interface, mode), 0,
	  "the hook; auto takes the best that delivers", .choice = mode_choice },
	{ "table", "N", &table_value, offsetof(struct interface, table), 0,
	  .help = "the table, or VRF, for what arrives; else the kernel's" },
	{ "transit", NULL, &flag_value, offsetof(struct interface, transit), 0,
	  .help = "forward plain IP too, bypassing netfilter" },
	HMAC_REQUIRED_OPTION(struct interface, "drop what arrives for a local SID with no HMAC"),
	{ 0 },
};

static const struct layout layouts[] = {
	{ "", .columns = "name role mode hook table transit active",
	  .notes = "reason why detour warning" },
	{ 0 },
};

const struct noun interface_noun = {
	.name = "interface",
	.help = "the interfaces on which srbpf takes packets",
	.example = "interface add eth1 role edge table 100",
	.verbs = object_verbs,
	.kind = KIND_INTERFACE,
	.plural = "interfaces",
	.options = options,
	.layouts = layouts,
};
