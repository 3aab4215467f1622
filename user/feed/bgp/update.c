// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/bgp/update.h"

#include "base/collections.h"

#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))
#define NO_ADVERTISE 0xffffff02 /* RFC 1997 */

enum attribute_flag {
	OPTIONAL = 0x80,
	TRANSITIVE = 0x40,
	EXTENDED_LENGTH = 0x10,
};

enum attribute_type {
	ORIGIN = 1,
	AS_PATH = 2,
	MULTI_EXIT_DISC = 4,
	LOCAL_PREF = 5,
	AGGREGATOR = 7, /* the last of RFC 4271's own */
	COMMUNITIES = 8,
	ORIGINATOR_ID = 9,
	CLUSTER_LIST = 10,
	MP_REACH_NLRI = 14,
	MP_UNREACH_NLRI = 15,
	EXTENDED_COMMUNITIES = 16,
	TUNNEL_ENCAPSULATION = 23,
	ATTRIBUTE_COUNT,
};

enum {
	ORIGIN_INCOMPLETE = 2,
	DEFAULT_LOCAL_PREF = 100,
	MAX_NLRI_LOGGED = 16,
	AS_SET = 1,
	AS_SEQUENCE = 2,
	AS_CONFED_SET = 4,
	/* RFC 4360 and RFC 5668: type and subtype. */
	AS2_ROUTE_TARGET = 0x0002,
	IPV4_ROUTE_TARGET = 0x0102,
	AS4_ROUTE_TARGET = 0x0202,
	IPV4_ROUTE_ORIGIN = 0x0103,
};

/* RFC 7606 §3 and §7, for the attributes that bear on a candidate path. */
static const struct rule_of_form {
	const char *malformed;
	uint8_t flags;
	uint8_t size;  /* if it has a fixed one */
	uint8_t unit;  /* if it is a list, which must not be empty */
	bool internal; /* discarded if an external peer sends it */
} forms[ATTRIBUTE_COUNT] = {
	[ORIGIN] = { "ORIGIN is malformed", TRANSITIVE, .size = 1 },
	[AS_PATH] = { "AS_PATH is malformed", .flags = TRANSITIVE },
	[MULTI_EXIT_DISC] = { "MULTI_EXIT_DISC is malformed", OPTIONAL, .size = 4 },
	[LOCAL_PREF] = { "LOCAL_PREF is malformed", TRANSITIVE, .size = 4, .internal = true },
	[COMMUNITIES] = { "COMMUNITIES is malformed", OPTIONAL | TRANSITIVE, .unit = 4 },
	[ORIGINATOR_ID] = { "ORIGINATOR_ID is malformed", OPTIONAL, .size = 4, .internal = true },
	[CLUSTER_LIST] = { "CLUSTER_LIST is malformed", OPTIONAL, .unit = 4, .internal = true },
	[MP_REACH_NLRI] = { "MP_REACH_NLRI has the wrong flags", .flags = OPTIONAL },
	[MP_UNREACH_NLRI] = { "MP_UNREACH_NLRI has the wrong flags", .flags = OPTIONAL },
	[EXTENDED_COMMUNITIES] = { "EXTENDED_COMMUNITIES is malformed", OPTIONAL | TRANSITIVE,
				   .unit = 8 },
	[TUNNEL_ENCAPSULATION] = { "TUNNEL_ENCAPSULATION has the wrong flags",
				   .flags = OPTIONAL | TRANSITIVE },
};

struct parser {
	const struct speakers *speakers;
	bool internal;
	struct cursor values[ATTRIBUTE_COUNT]; /* `at` is NULL for one that is absent */
	struct cursor whole[ATTRIBUTE_COUNT];  /* with its header, for one that has NLRI */
	const char *malformed;
	bool for_another;
};

static void reject(struct parser *parser, const char *why)
{
	parser->malformed = parser->malformed ?: why;
}

static void keep_attribute(struct parser *parser, uint8_t flags, uint8_t type, struct cursor value)
{
	const struct rule_of_form *form = type < ATTRIBUTE_COUNT ? &forms[type] : NULL;

	if (!form || !form->malformed || parser->values[type].at ||
	    (form->internal && !parser->internal))
		return;
	parser->values[type] = value;
	if ((flags & (OPTIONAL | TRANSITIVE)) != form->flags ||
	    (form->size && value.left != form->size) ||
	    (form->unit && (!value.left || value.left % form->unit)))
		reject(parser, form->malformed);
}

static bool split_attributes(struct parser *parser, struct cursor all, struct bgp_fault *fault)
{
	while (all.left) {
		struct cursor whole = all;
		uint8_t flags = take_number(&all, 1), type = take_number(&all, 1);
		struct cursor value = take_value(&all, flags & EXTENDED_LENGTH ? 2 : 1);
		bool has_nlri = type == MP_REACH_NLRI || type == MP_UNREACH_NLRI;

		whole.left -= all.left;
		if (has_nlri && (value.overrun || parser->values[type].at))
			return bgp_fail(fault, BGP_BAD_ATTRIBUTE_LIST,
					.why = "an attribute with NLRI is cut short or repeated");
		if (has_nlri)
			parser->whole[type] = whole;
		if (value.overrun)
			reject(parser, "an attribute is cut short");
		else if (!(flags & OPTIONAL) && (!type || type > AGGREGATOR) &&
			 (type >= ATTRIBUTE_COUNT || !forms[type].malformed))
			return bgp_fail(fault, BGP_UNKNOWN_WELL_KNOWN,
					.why = "an unknown attribute claims to be well-known",
					.attribute = whole);
		else
			keep_attribute(parser, flags, type, value);
	}
	/* RFC 7606 §5.2: what is to be withdrawn may lie in what could not be read. */
	return !parser->malformed || parser->values[MP_REACH_NLRI].at ||
	       bgp_fail(fault, BGP_BAD_ATTRIBUTE_LIST, .why = parser->malformed);
}

/* RFC 9830 §5: one of the wrong length can be skipped, if the next can be found. */
static bool parse_nlri(struct cursor all, uint32_t afi, GArray *found, struct update *update)
{
	while (all.left) {
		uint32_t bits = take_number(&all, 1);
		struct cursor value = take(&all, (bits + 7) / 8);
		struct nlri nlri = {};

		if (value.overrun || bits != (afi == AFI_IPV4 ? 96 : 192)) {
			update->malformed = "an NLRI has the wrong length";
			continue;
		}
		nlri.distinguisher = take_number(&value, 4);
		nlri.color = take_number(&value, 4);
		nlri.endpoint = take_address(&value, afi == AFI_IPV4 ? AF_INET : AF_INET6);
		g_array_append_val(found, nlri);
	}
	return !all.overrun;
}

/* RFC 4760 §3 and §4. Other families are ignored. */
static bool parse_multiprotocol(const struct parser *parser, enum attribute_type type,
				struct update *update)
{
	struct cursor value = parser->values[type];
	uint32_t afi, safi;

	if (!value.at)
		return true;
	afi = take_number(&value, 2);
	safi = take_number(&value, 1);
	if (safi != SAFI_SR_POLICY || (afi != AFI_IPV4 && afi != AFI_IPV6))
		return !value.overrun;
	if (type == MP_REACH_NLRI) {
		size_t next_hop = take_value(&value, 1).left;

		take(&value, 1);
		return (next_hop == 4 || next_hop == 16 || next_hop == 32) &&
		       parse_nlri(value, afi, update->announced, update);
	}
	if (!value.left && !parser->values[MP_REACH_NLRI].at)
		update->end_of_rib = 1U << afi;
	return parse_nlri(value, afi, update->withdrawn, update);
}

/* An empty path began in the peer's own AS. */
static void parse_as_path(struct parser *parser, struct announcement *announcement)
{
	size_t size = parser->speakers->peer.four_octet_as ? 4 : 2;
	struct cursor all = parser->values[AS_PATH];

	announcement->originator.asn = parser->speakers->peer.asn;
	while (all.left) {
		uint32_t type = take_number(&all, 1), count = take_number(&all, 1);
		struct cursor members = take(&all, count * size), first = members;

		if (all.overrun || !count || type < AS_SET || type > AS_CONFED_SET)
			reject(parser, forms[AS_PATH].malformed);
		if (type == AS_SEQUENCE && !announcement->as_path_length)
			announcement->neighbor_as = take_number(&first, size);
		announcement->as_path_length += type == AS_SEQUENCE ? count : type == AS_SET;
		while (members.left) {
			uint32_t asn = take_number(&members, size);

			if (!asn) /* RFC 7607 */
				reject(parser, forms[AS_PATH].malformed);
			parser->for_another |= asn == parser->speakers->local_as;
			announcement->originator.asn = asn;
		}
	}
}

static bool has_no_advertise(struct cursor communities)
{
	while (communities.left)
		if (take_number(&communities, 4) == NO_ADVERTISE)
			return true;
	return false;
}

/* RFC 9830 §4.2.1 and §4.2.2; and §2.1 for the originator's address. */
static void parse_communities(struct parser *parser, struct announcement *announcement)
{
	bool valid = has_no_advertise(parser->values[COMMUNITIES]);
	struct cursor all = parser->values[EXTENDED_COMMUNITIES];
	uint32_t originator = announcement->identifier;
	bool targeted = false, at_us = false;

	while (all.left) {
		uint32_t type = take_number(&all, 2), address = take_number(&all, 4);

		take(&all, 2);
		valid |= type == IPV4_ROUTE_TARGET;
		targeted |= type == IPV4_ROUTE_TARGET || type == AS2_ROUTE_TARGET ||
			    type == AS4_ROUTE_TARGET;
		at_us |= type == IPV4_ROUTE_TARGET && address == parser->speakers->router_id;
		if (type == IPV4_ROUTE_ORIGIN)
			originator = address;
	}
	announcement->originator.address = addr_from(AF_INET, &(uint32_t){ htonl(originator) });
	parser->for_another |= targeted && !at_us;
	if (!valid)
		reject(parser, "it has neither NO_ADVERTISE nor a route target in IPv4 format");
}

static uint32_t number_or(struct cursor value, uint32_t otherwise)
{
	return value.at ? take_number(&value, MIN(value.left, 4)) : otherwise;
}

static struct announcement *parse_announcement(struct parser *parser)
{
	struct announcement *announcement = g_rc_box_new0(struct announcement);
	const struct cursor *values = parser->values;

	announcement->internal = parser->internal;
	announcement->origin = number_or(values[ORIGIN], 0);
	announcement->med = number_or(values[MULTI_EXIT_DISC], 0);
	announcement->local_pref = number_or(values[LOCAL_PREF], DEFAULT_LOCAL_PREF);
	announcement->identifier =
		number_or(values[ORIGINATOR_ID], parser->speakers->peer.identifier);
	announcement->cluster_list_length = values[CLUSTER_LIST].left / 4;
	/* RFC 4456 §8 */
	parser->for_another =
		values[ORIGINATOR_ID].at && announcement->identifier == parser->speakers->router_id;

	if (!values[ORIGIN].at || !values[AS_PATH].at || !values[TUNNEL_ENCAPSULATION].at)
		reject(parser, "ORIGIN, AS_PATH or TUNNEL_ENCAPSULATION is missing");
	else
		reject(parser, tunnel_parse(values[TUNNEL_ENCAPSULATION], &announcement->tunnel));
	if (announcement->origin > ORIGIN_INCOMPLETE)
		reject(parser, forms[ORIGIN].malformed);
	parse_as_path(parser, announcement);
	parse_communities(parser, announcement);
	if (parser->malformed || parser->for_another)
		g_clear_pointer(&announcement, announcement_release);
	return announcement;
}

bool update_parse(struct cursor body, const struct speakers *speakers, struct update *update,
		  struct bgp_fault *fault)
{
	struct parser parser = { speakers, .internal = speakers->peer.asn == speakers->local_as };
	struct cursor attributes;

	update->body = body;
	update->withdrawn = g_array_new(false, false, sizeof(struct nlri));
	update->announced = g_array_new(false, false, sizeof(struct nlri));
	take_value(&body, 2); /* IPv4 unicast, as is whatever follows the attributes */
	attributes = take_value(&body, 2);
	if (body.overrun)
		return bgp_fail(fault, BGP_BAD_ATTRIBUTE_LIST, .why = "an UPDATE is cut short");
	if (!split_attributes(&parser, attributes, fault))
		return false;
	for (enum attribute_type type = MP_REACH_NLRI; type <= MP_UNREACH_NLRI; type++)
		if (!parse_multiprotocol(&parser, type, update))
			return bgp_fail(fault, BGP_BAD_OPTIONAL_ATTRIBUTE,
					.why = "the NLRI of an UPDATE cannot be told apart",
					.attribute = parser.whole[type]);
	if (update->announced->len)
		update->announcement = parse_announcement(&parser);
	update->malformed = parser.malformed ?: update->malformed;
	return true;
}

void update_clear(struct update *update)
{
	g_clear_pointer(&update->withdrawn, g_array_unref);
	g_clear_pointer(&update->announced, g_array_unref);
	g_clear_pointer(&update->announcement, announcement_release);
}

char *update_text(const struct update *update)
{
	GString *text = g_string_new(NULL);
	unsigned int listed = 0;

	array_for_each(struct nlri, nlri, update->announced)
		if (listed++ < MAX_NLRI_LOGGED)
			g_string_append_printf(text, "color %u endpoint %s distinguisher %u, ",
					       nlri->color, addr_text(&nlri->endpoint).s,
					       nlri->distinguisher);
	if (listed > MAX_NLRI_LOGGED)
		g_string_append_printf(text, "%u more, ", listed - MAX_NLRI_LOGGED);
	g_string_append_printf(text, "a body of %zu bytes: ", update->body.left);
	for (size_t i = 0; i < MIN(update->body.left, BGP_PLAIN_SIZE); i++)
		g_string_append_printf(text, "%02x", update->body.at[i]);
	return g_string_free(text, FALSE);
}

static void announcement_clear(void *announcement)
{
	tunnel_clear(&((struct announcement *)announcement)->tunnel);
}

void announcement_release(struct announcement *announcement)
{
	if (announcement)
		g_rc_box_release_full(announcement, announcement_clear);
}

static int compare_before_med(const struct announcement *a, const struct announcement *b)
{
	if (a->local_pref != b->local_pref)
		return ORDER(b->local_pref, a->local_pref);
	return ORDER(a->as_path_length, b->as_path_length) ?: ORDER(a->origin, b->origin);
}

bool announcement_loses_on_med(const struct announcement *a, const struct announcement *rival)
{
	return !compare_before_med(a, rival) && a->neighbor_as == rival->neighbor_as &&
	       rival->med < a->med;
}

int announcement_compare(const struct announcement *a, const struct announcement *b)
{
	const int steps[] = {
		compare_before_med(a, b),
		ORDER(a->internal, b->internal),
		ORDER(a->identifier, b->identifier),
		ORDER(a->cluster_list_length, b->cluster_list_length),
	};

	for (size_t i = 0; i < G_N_ELEMENTS(steps); i++)
		if (steps[i])
			return steps[i];
	return 0;
}
