// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "feed/bgp/message.h"

#include "base/text.h"

enum {
	MARKER_SIZE = 16,
	VERSION = 4,
	AS_TRANS = 23456, /* RFC 6793 */
	MIN_HOLD_TIME = 3,
	RESTART_HEADER_SIZE = 2, /* RFC 4724 §3: the families follow it */
	PARAMETER_CAPABILITIES = 2,
	PARAMETERS_EXTENDED = 255, /* RFC 9072 */
};

enum capability {
	MULTIPROTOCOL = 1,
	ROUTE_REFRESH = 2,
	EXTENDED_MESSAGE = 6,
	GRACEFUL_RESTART = 64,
	FOUR_OCTET_AS = 65,
};

#define BYTES16(n) (uint8_t)((n) >> 8), (uint8_t)(n)
#define BYTES32(n) BYTES16((n) >> 16), BYTES16(n)
#define SR_POLICY_CAPABILITY(afi) MULTIPROTOCOL, 4, BYTES16(afi), 0, SAFI_SR_POLICY

/* §6.1, with the longer messages of RFC 8654. */
bool bgp_take_message(struct cursor *stream, struct bgp_message *message, struct bgp_fault *fault)
{
	static const struct {
		uint16_t min, max;
	} sizes[] = {
		[BGP_OPEN] = { 29, BGP_PLAIN_SIZE },	  [BGP_UPDATE] = { 23, UINT16_MAX },
		[BGP_NOTIFICATION] = { 21, UINT16_MAX },  [BGP_KEEPALIVE] = { 19, 19 },
		[BGP_ROUTE_REFRESH] = { 23, UINT16_MAX },
	};
	struct cursor rest = *stream, marker = take(&rest, MARKER_SIZE);
	uint32_t size = take_number(&rest, 2), type = take_number(&rest, 1);

	*message = (struct bgp_message){};
	if (rest.overrun)
		return true;
	while (marker.left)
		if (take_number(&marker, 4) != UINT32_MAX)
			return bgp_fail(fault, BGP_NOT_SYNCHRONIZED,
					.why = "a message has no marker");
	if (!type || type >= G_N_ELEMENTS(sizes))
		return bgp_fail(fault, BGP_BAD_TYPE, "a message has an unknown type", { type }, 1);
	if (size < sizes[type].min || size > sizes[type].max)
		return bgp_fail(fault, BGP_BAD_LENGTH, "a message has an impossible length",
				{ BYTES16(size) }, 2);
	message->body = take(&rest, size - BGP_HEADER_SIZE);
	if (!rest.overrun) {
		message->type = type;
		*stream = rest;
	}
	return true;
}

/* RFC 5492: those that we do not know are ignored. */
static bool parse_capabilities(struct cursor all, struct bgp_open *open)
{
	while (all.left) {
		enum capability code = take_number(&all, 1);
		struct cursor value = take_value(&all, 1);

		if (code == MULTIPROTOCOL) {
			uint32_t afi = take_number(&value, 2);
			uint8_t safi = take_number(&value, 2);

			if (safi == SAFI_SR_POLICY && (afi == AFI_IPV4 || afi == AFI_IPV6))
				open->families |= 1U << afi;
		} else if (code == FOUR_OCTET_AS) {
			open->asn = take_number(&value, 4);
			open->four_octet_as = true;
		} else if (code == GRACEFUL_RESTART) {
			open->graceful_restart = value.left > RESTART_HEADER_SIZE;
		}
		open->route_refresh |= code == ROUTE_REFRESH;
		if (value.overrun)
			return false;
	}
	return !all.overrun;
}

static bool parse_parameters(struct cursor body, struct bgp_open *open, struct bgp_fault *fault)
{
	bool extended = body.left > 1 && body.at[0] && body.at[1] == PARAMETERS_EXTENDED;
	size_t length_size = extended ? 2 : 1;
	struct cursor all;

	take(&body, extended ? 2 : 0);
	all = take_value(&body, length_size);
	if (body.overrun || body.left)
		return bgp_fail(fault, BGP_BAD_OPEN, .why = "its OPEN has the wrong length");
	while (all.left) {
		if (take_number(&all, 1) != PARAMETER_CAPABILITIES)
			return bgp_fail(fault, BGP_BAD_PARAMETER,
					.why = "its OPEN has an unknown parameter");
		if (!parse_capabilities(take_value(&all, length_size), open))
			return bgp_fail(fault, BGP_BAD_OPEN, .why = "a capability is cut short");
	}
	return true;
}

/* §6.2 */
bool bgp_parse_open(struct cursor body, struct bgp_open *open, struct bgp_fault *fault)
{
	*open = (struct bgp_open){};
	if (take_number(&body, 1) != VERSION)
		return bgp_fail(fault, BGP_BAD_VERSION, "it does not speak BGP-4",
				{ BYTES16(VERSION) }, 2);
	open->asn = take_number(&body, 2);
	open->hold_time = take_number(&body, 2);
	open->identifier = take_number(&body, 4);
	if (open->hold_time && open->hold_time < MIN_HOLD_TIME)
		return bgp_fail(fault, BGP_BAD_HOLD_TIME,
				.why = "its hold time is under 3 seconds");
	if (!open->identifier)
		return bgp_fail(fault, BGP_BAD_IDENTIFIER, .why = "its router ID is zero");
	if (!parse_parameters(body, open, fault))
		return false;
	return open->families ||
	       bgp_fail(fault, BGP_MISSING_CAPABILITY, "it does not offer SR Policy (SAFI 73)",
			{ SR_POLICY_CAPABILITY(AFI_IPV6) }, 6);
}

char *bgp_notification_text(struct cursor body)
{
	static const char *const codes[] = {
		"unknown error",
		"message header error",
		"OPEN message error",
		"UPDATE message error",
		"hold timer expired",
		"state machine error",
		"cease",
	};
	uint32_t error = take_number(&body, 2), code = error >> 8;
	/* RFC 9003 */
	struct cursor note = error == BGP_SHUTDOWN ? take_value(&body, 1) : take(&body, 0);
	g_autofree char *raw = g_strndup((const char *)note.at, note.left);
	g_autofree char *words = text_printable(raw);

	return g_strdup_printf("the peer sent NOTIFICATION %u/%u (%s)%s%s", code, error & 0xff,
			       codes[code < G_N_ELEMENTS(codes) ? code : 0], *words ? ": " : "",
			       words);
}

static GBytes *message_new(enum bgp_type type, const uint8_t *body, size_t body_size)
{
	size_t size = BGP_HEADER_SIZE + body_size;
	uint8_t header[BGP_HEADER_SIZE] = { [0 ... MARKER_SIZE - 1] = 0xff, BYTES16(size), type };
	GByteArray *message = g_byte_array_append(g_byte_array_new(), header, sizeof(header));

	return g_byte_array_free_to_bytes(g_byte_array_append(message, body, body_size));
}

/* Graceful restart for no family asks only that the peer mark the end of its routes (RFC 4724). */
GBytes *bgp_open(uint32_t asn, uint32_t identifier, uint16_t hold_time)
{
	/* clang-format off */
	const uint8_t body[] = {
		VERSION, BYTES16(asn > UINT16_MAX ? AS_TRANS : asn), BYTES16(hold_time),
		BYTES32(identifier),
		28, PARAMETER_CAPABILITIES, 26,
		SR_POLICY_CAPABILITY(AFI_IPV4),
		SR_POLICY_CAPABILITY(AFI_IPV6),
		ROUTE_REFRESH, 0,
		EXTENDED_MESSAGE, 0,
		GRACEFUL_RESTART, 2, BYTES16(0),
		FOUR_OCTET_AS, 4, BYTES32(asn),
	};
	/* clang-format on */

	return message_new(BGP_OPEN, body, sizeof(body));
}

GBytes *bgp_keepalive(void)
{
	return message_new(BGP_KEEPALIVE, NULL, 0);
}

GBytes *bgp_notification(const struct bgp_fault *fault)
{
	uint8_t body[BGP_PLAIN_SIZE - BGP_HEADER_SIZE] = { BYTES16(fault->error) };
	size_t size = MIN(fault->attribute.left ?: fault->data_size, sizeof(body) - 2);

	memcpy(body + 2, fault->attribute.left ? fault->attribute.at : fault->data, size);
	return message_new(BGP_NOTIFICATION, body, 2 + size);
}

/* An UPDATE with nothing but an empty MP_UNREACH_NLRI. */
GBytes *bgp_end_of_rib(uint16_t afi)
{
	const uint8_t body[] = {
		BYTES16(0), BYTES16(6), 0x80, 15, 3, BYTES16(afi), SAFI_SR_POLICY
	};

	return message_new(BGP_UPDATE, body, sizeof(body));
}

GBytes *bgp_route_refresh(uint16_t afi)
{
	const uint8_t body[] = { BYTES16(afi), 0, SAFI_SR_POLICY };

	return message_new(BGP_ROUTE_REFRESH, body, sizeof(body));
}
