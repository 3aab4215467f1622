// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* srbpf feed */
#include "model/feed.h"

#include "command/noun.h"

static struct choice type_choice(unsigned int value)
{
	static const struct choice types[FEED_TYPE_COUNT + 1] = {
#define X(id, name, help) [FEED_##id] = { #name, help },
		FEED_TYPES(X)
#undef X
	};

	return types[value];
}

static const struct option_row options[] = {
	{ "type", NULL, &choice_value, offsetof(struct feed, type), POSITIONAL | REQUIRED | KEY,
	  "where objects come from", .choice = type_choice },
	{ "peer", "ADDR", &address_value, offsetof(struct feed, peer), KEY,
	  .help = "the controller or route reflector" },
	{ "hold", "SECONDS", &number_value, offsetof(struct feed, hold), 0,
	  "how long its objects outlast their source", .max = 86400, .initial = DEFAULT_FEED_HOLD },
	{ "listen", "ADDR", &address_value, offsetof(struct feed, listen), 0,
	  .help = "the address to listen on" },
	{ "port", "N", &number_value, offsetof(struct feed, port), 0,
	  "the TCP port, if not the protocol's own", .min = 1, .max = UINT16_MAX },
	{ "local-as", "N", &number_value, offsetof(struct feed, bgp.local_as), RARE,
	  "BGP: this node's AS", .min = 1, .max = UINT32_MAX },
	{ "peer-as", "N", &number_value, offsetof(struct feed, bgp.peer_as), RARE,
	  "BGP: the peer's, if it is another", .min = 1, .max = UINT32_MAX },
	{ "router-id", "ADDR", &address_value, offsetof(struct feed, bgp.router_id), RARE,
	  .help = "BGP: this node's identifier, which route targets must name" },
	{ "source", "ADDR", &address_value, offsetof(struct feed, bgp.source), RARE,
	  .help = "BGP: the address to connect from" },
	{ "dev", "NAME", &device_value, offsetof(struct feed, bgp.dev), RARE,
	  .help = "BGP: the interface of a link-local peer" },
	{ "ttl-security", "HOPS", &number_value, offsetof(struct feed, bgp.ttl_security), RARE,
	  "BGP: take nothing from further away (RFC 5082)", .min = 1, .max = UINT8_MAX - 1 },
	{ "passive", NULL, &flag_value, offsetof(struct feed, bgp.passive), RARE,
	  .help = "BGP: wait for the peer to connect" },
	{ "keepalive", "SECONDS", &number_value, offsetof(struct feed, bgp.keepalive), RARE,
	  "BGP: a third of the hold time to offer (default 30)", .min = 1, .max = UINT16_MAX / 3 },
	{ "max-paths", "N", &number_value, offsetof(struct feed, bgp.max_paths), RARE,
	  "BGP: how many paths to take from the peer (default 65536)", .min = 1, .max = MAX_PATHS },
	{ "ignore-unknown", NULL, &flag_value, offsetof(struct feed, bgp.ignore_unknown), RARE,
	  .help = "BGP: use a path even if it has sub-TLVs that are not known" },
	{ "md5", NULL, &flag_value, offsetof(struct feed, bgp.md5), RARE,
	  .help = "BGP: sign TCP segments (RFC 2385); with no secret, the feed keeps its own" },
	{ "secret", "TEXT", &text_value, offsetof(struct feed, bgp.secret), SECRET,
	  .help = "BGP: the MD5 password" },
	{ "secret-file", "PATH", &path_value, offsetof(struct feed, bgp.secret_file), SECRET,
	  .help = "BGP: the same, read once from a file, less a final newline" },
	{ 0 },
};

static const struct layout left_out_layout = { "left_out", .columns = "object reason" };

static const struct layout layouts[] = {
	{ "", .columns = "type peer state installed stale malformed active reason",
	  .nested = &left_out_layout },
	{ 0 },
};

const struct noun feed_noun = {
	.name = "feed",
	.help = "other sources of SIDs, routes, labels and paths",
	.example = "feed add kernel",
	.verbs = object_verbs,
	.kind = KIND_FEED,
	.plural = "feeds",
	.options = options,
	.layouts = layouts,
};
