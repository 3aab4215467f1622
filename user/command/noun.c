// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The list of nouns, and the verbs that they share. */
#include "command/noun.h"

#include "command/suggest.h"

const struct noun *const nouns[] = {
	[KIND_SRV6] = &srv6_noun,
	[KIND_MPLS] = &mpls_noun,
	[KIND_INTERFACE] = &interface_noun,
	[KIND_DOMAIN] = &domain_noun,
	[KIND_KEY] = &key_noun,
	[KIND_LOCATOR] = &locator_noun,
	[KIND_STRUCTURE] = &structure_noun,
	[KIND_BRIDGE] = &bridge_noun,
	[KIND_ALGORITHM] = &algorithm_noun,
	[KIND_NODE] = &node_noun,
	[KIND_LINK] = &link_noun,
	[KIND_TEMPLATE] = &template_noun,
	[KIND_TI_LFA] = &ti_lfa_noun,
	[KIND_MICROLOOP] = &microloop_noun,
	[KIND_POLICY] = &policy_noun,
	[KIND_PATH] = &path_noun,
	[KIND_SID] = &sid_noun,
	[KIND_ROUTE] = &route_noun,
	[KIND_RULE] = &rule_noun,
	[KIND_XCONNECT] = &xconnect_noun,
	[KIND_PEER] = &peer_noun,
	[KIND_MAC] = &mac_noun,
	[KIND_VLAN] = &vlan_noun,
	[KIND_LABEL] = &label_noun,
	[KIND_PREFIX_SID] = &prefix_sid_noun,
	[KIND_ADJ_SID] = &adj_sid_noun,
	[KIND_PEER_SID] = &peer_sid_noun,
	[KIND_MIRROR_SID] = &mirror_sid_noun,
	[KIND_REFLECTOR] = &reflector_noun,
	[KIND_FEED] = &feed_noun,
	[KIND_COUNT] = &apply_noun,
	&topology_noun,
	&config_noun,
	&status_noun,
	&stats_noun,
	&ping_noun,
	&traceroute_noun,
	&oam_noun,
	&pmtu_noun,
	&trace_noun,
	&top_noun,
	&doctor_noun,
	NULL,
};

const struct verb object_verbs[] = { OBJECT_VERBS, { 0 } };

const struct verb settings_verbs[] = {
	{ "set", ACTION_SET, .help = "change the settings given, and keep the others" },
	{ "del", ACTION_DEL, .help = "return to the defaults" },
	{ "show", ACTION_SHOW, "show the settings", .implied = true },
	{ 0 },
};

const struct noun *noun_find(const char *word, GError **error)
{
	g_autoptr(GPtrArray) names = NULL;

	for (const struct noun *const *noun = nouns; *noun; noun++)
		if (!g_ascii_strcasecmp((*noun)->name, word))
			return *noun;

	names = g_ptr_array_new();
	for (const struct noun *const *noun = nouns; *noun; noun++)
		g_ptr_array_add(names, (void *)(*noun)->name);
	suggest(error, "command", word, names);
	return NULL;
}

const struct verb *noun_verb(const struct noun *noun, const char *word)
{
	for (const struct verb *verb = noun->verbs; word && verb->name; verb++)
		if (*verb->name && !g_ascii_strcasecmp(verb->name, word))
			return verb;
	return NULL;
}

bool noun_is_settings(const struct noun *noun)
{
	return noun->verbs == settings_verbs;
}

bool verb_takes_object(const struct verb *verb)
{
	return verb->action <= ACTION_SHOW;
}

const struct option_row *verb_options(const struct noun *noun, const struct verb *verb)
{
	static const struct option_row none[1];

	return verb_takes_object(verb) ? noun->options : verb->options ?: none;
}

enum scope verb_scope(const struct verb *verb)
{
	if (verb->action == ACTION_SHOW)
		return SCOPE_SOME_OF_KEY;
	return verb->action == ACTION_DEL ? SCOPE_KEY : SCOPE_ALL;
}
