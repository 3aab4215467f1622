// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/feed.h"

#include "base/collections.h"
#include "base/error.h"
#include "base/text.h"
#include "model/kind.h"

static void normalize(struct object *object)
{
	struct bgp_settings *bgp = &((struct feed *)object)->bgp;

	bgp->md5 |= bgp->secret || bgp->secret_file;
}

static bool check_secret(const struct bgp_settings *bgp, GError **error)
{
	g_autofree char *printable = bgp->secret ? text_printable(bgp->secret) : NULL;

	if (!bgp->secret)
		return true;
	if (bgp->secret_file)
		return misuse(error, "give only one of 'secret' and 'secret-file'");
	if (!*printable || !g_str_equal(printable, bgp->secret) ||
	    strlen(printable) > MAX_MD5_SECRET_BYTES)
		return misuse(error, "an MD5 secret is 1 to %d bytes of printable text",
			      MAX_MD5_SECRET_BYTES);
	return true;
}

static bool is_loopback(const struct addr *addr)
{
	return addr->family == AF_INET ? addr->bytes[0] == IN_LOOPBACKNET :
					 !memcmp(addr->bytes, &in6addr_loopback, addr_size(addr));
}

static bool needs_link(const struct addr *addr)
{
	return addr->family == AF_INET6 && addr_is_link_local(addr);
}

static bool check_bgp(const struct feed *feed, GError **error)
{
	const struct bgp_settings *bgp = &feed->bgp;
	const struct addr *local = bgp->passive ? &feed->listen : &bgp->source;

	if (!bgp->local_as || !bgp->router_id.family)
		return misuse(error, "a bgp feed needs 'local-as N' and 'router-id ADDR'");
	if (bgp->router_id.family != AF_INET || !addr_bits(&bgp->router_id, 0, 32))
		return misuse(error, "router-id %s must be an IPv4 address other than 0.0.0.0",
			      addr_text(&bgp->router_id).s);
	if (!addr_is_unicast(&feed->peer) && !is_loopback(&feed->peer))
		return misuse(error, "peer %s must be a unicast address", addr_text(&feed->peer).s);
	if (needs_link(&feed->peer) == !*bgp->dev)
		return misuse(error, "a link-local IPv6 peer, and no other, has 'dev NAME'");
	if (needs_link(local) && !*bgp->dev)
		return misuse(error, "%s is link-local, and the peer is not", addr_text(local).s);
	if (bgp->passive ? bgp->source.family : feed->listen.family)
		return misuse(error, "'listen' goes with 'passive', and 'source' without it");
	if (local->family && local->family != feed->peer.family)
		return misuse(error, "%s is not of the same family as peer %s", addr_text(local).s,
			      addr_text(&feed->peer).s);
	return check_secret(bgp, error);
}

static bool check(const struct object *object, GError **error)
{
	const struct feed *feed = (const struct feed *)object;

	if (!feed->peer.family != (feed->type != FEED_BGP))
		return misuse(error, "a bgp feed, and no other, has 'peer ADDR'");
	if (feed->type == FEED_KERNEL && (feed->listen.family || feed->port))
		return misuse(error, "the kernel feed takes no 'listen' or 'port'");
	if (feed->type == FEED_BGP)
		return check_bgp(feed, error);
	return bytes_are_zero(&feed->bgp, sizeof(feed->bgp)) ||
	       misuse(error, "only a bgp feed takes BGP's options; see 'srbpf feed --help'");
}

static void clear(struct object *object)
{
	g_free(((struct feed *)object)->bgp.secret);
	g_free(((struct feed *)object)->bgp.secret_file);
}

const struct kind_info feed_kind = {
	.singular = "feed",
	.plural = "feeds",
	.size = sizeof(struct feed),
	.limit = MAX_FEEDS,
	.normalize = normalize,
	.check = check,
	.clear = clear,
};
