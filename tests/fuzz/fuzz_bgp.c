// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* What a BGP peer sends. The first byte says at which layer the rest goes in, and from whom. */
#include "fuzz.h"

#include "command/build.h"
#include "feed/bgp/objects.h"

enum {
	LAYER_BITS = 3,
	EXTERNAL = 4,
	FOUR_OCTET = 8,
};

static const struct graph *no_graph(uint32_t algorithm G_GNUC_UNUSED, GError **error G_GNUC_UNUSED)
{
	return NULL;
}

/* Whatever the peer's names and lists are, the path must be valid, and be the one announced. */
static void check_path(struct announcement *announcement)
{
	struct candidate candidate = { .distinguisher = 7, .announcement = announcement };
	g_autoptr(GError) invalid = NULL, error = NULL;
	struct path_context context = { .policy = "p", .graph_of = no_graph };
	g_autoptr(object_t) object = path_object(&context, &candidate, &invalid);
	const struct path *path = (const struct path *)object;

	if (!object) {
		g_assert(invalid || !announcement->tunnel.lists->len);
		return;
	}
	object_finish(object, &error);
	g_assert_no_error(error);
	g_assert(path->preference == announcement->tunnel.preference && path->discriminator == 7);
	g_assert(!invalid == (path->lists->len == announcement->tunnel.lists->len));
	check_built(object);
}

static void fuzz_sub_tlvs(struct cursor input)
{
	const uint8_t header[] = { 0, 15, input.left >> 8, input.left };
	size_t size = sizeof(header) + input.left;
	g_autofree uint8_t *attribute = g_malloc(size);
	struct announcement announcement = { .originator.address.family = AF_INET };

	memcpy(attribute, header, sizeof(header));
	memcpy(attribute + sizeof(header), input.at, input.left);
	if (!tunnel_parse((struct cursor){ attribute, size, false }, &announcement.tunnel))
		check_path(&announcement);
	tunnel_clear(&announcement.tunnel);
}

static void fuzz_body(enum bgp_type type, struct cursor body, const struct speakers *speakers)
{
	g_auto(update_t) update = {};
	struct bgp_fault fault = {};
	struct bgp_open open;

	if (type == BGP_NOTIFICATION)
		g_free(bgp_notification_text(body));
	if ((type == BGP_OPEN && !bgp_parse_open(body, &open, &fault)) ||
	    (type == BGP_UPDATE && !update_parse(body, speakers, &update, &fault))) {
		g_assert(fault.why);
		g_bytes_unref(bgp_notification(&fault));
	}
	if (type == BGP_UPDATE)
		g_free(update_text(&update));
	if (update.announcement)
		check_path(update.announcement);
}

/* Behind a good MP_REACH_NLRI, which mutation alone would seldom find. */
static void fuzz_attributes(struct cursor input, const struct speakers *speakers)
{
	static const uint8_t reach[25] = {
		0x80, 14, 22, 0, AFI_IPV4, SAFI_SR_POLICY, 4, [12] = 96
	};
	size_t length = sizeof(reach) + input.left;
	const uint8_t header[] = { 0, 0, length >> 8, length };
	g_autofree uint8_t *body = g_malloc(sizeof(header) + length);

	memcpy(body, header, sizeof(header));
	memcpy(body + sizeof(header), reach, sizeof(reach));
	memcpy(body + sizeof(header) + sizeof(reach), input.at, input.left);
	fuzz_body(BGP_UPDATE, (struct cursor){ body, sizeof(header) + length, false }, speakers);
}

static void fuzz_stream(struct cursor input, const struct speakers *speakers)
{
	struct bgp_message message;
	struct bgp_fault fault;

	while (bgp_take_message(&input, &message, &fault) && message.type)
		fuzz_body(message.type, message.body, speakers);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct cursor input = { data, size, false };
	uint8_t choice = take_number(&input, 1);
	struct speakers speakers = {
		.local_as = 64500,
		.router_id = 1,
		.peer = { choice & EXTERNAL ? 64501 : 64500, 2,
			  .four_octet_as = choice & FOUR_OCTET },
	};

	switch (choice & LAYER_BITS) {
	case 0:
		fuzz_stream(input, &speakers);
		break;
	case 1:
		fuzz_body(choice >> 4, input, &speakers);
		break;
	case 2:
		fuzz_attributes(input, &speakers);
		break;
	default:
		fuzz_sub_tlvs(input);
	}
	return 0;
}
