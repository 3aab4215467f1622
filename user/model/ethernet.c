// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "model/ethernet.h"

#include "base/error.h"
#include "model/kind.h"
#include "model/target.h"

bool bridge_exists(const struct model *model, const char *name, GError **error)
{
	return model_find_named(model, KIND_BRIDGE, name) ||
	       refuse(error, "there is no bridge %s", name);
}

static bool member_fits(const char *bridge, struct validation *validation, GError **error)
{
	if (validation_members(validation, bridge) > MAX_BRIDGE_MEMBERS)
		return refuse(error, "too many circuits and peers in bridge %s: the limit is %d",
			      bridge, MAX_BRIDGE_MEMBERS);
	return bridge_exists(validation->model, bridge, error);
}

static void bridge_clear(struct object *object)
{
	g_free(((struct bridge *)object)->name);
}

const struct kind_info bridge_kind = {
	.singular = "bridge",
	.plural = "bridges",
	.size = sizeof(struct bridge),
	.limit = MAX_BRIDGES,
	.matters_to_others = true,
	.clear = bridge_clear,
};

static bool xconnect_check(const struct object *object, GError **error)
{
	const struct xconnect *xconnect = (const struct xconnect *)object;

	if (xconnect->bridge && !target_is_empty(&xconnect->target))
		return misuse(error, "give either a bridge or a target, not both");
	if (xconnect->fe2 && !xconnect->bridge)
		return misuse(error, "'fe2' goes only with 'bridge'");
	return xconnect->bridge || target_check(&xconnect->target, CARRIES_FRAMES, error);
}

static bool xconnect_fits(const struct object *object, struct validation *validation,
			  GError **error)
{
	const struct xconnect *xconnect = (const struct xconnect *)object;

	return xconnect->bridge ? member_fits(xconnect->bridge, validation, error) :
				  target_fits(&xconnect->target, validation, error);
}

static void xconnect_clear(struct object *object)
{
	target_clear(&((struct xconnect *)object)->target);
	g_free(((struct xconnect *)object)->bridge);
}

const struct kind_info xconnect_kind = {
	.singular = "xconnect",
	.plural = "xconnects",
	.size = sizeof(struct xconnect),
	.target_offset = offsetof(struct xconnect, target),
	.limit = MAX_CIRCUITS,
	.check = xconnect_check,
	.fits = xconnect_fits,
	.clear = xconnect_clear,
};

static bool peer_check(const struct object *object, GError **error)
{
	const struct peer *peer = (const struct peer *)object;

	if (!check_routable_ipv6("peer", &peer->address, error) ||
	    !target_check(&peer->target, CARRIES_FRAMES, error))
		return false;
	if (!peer->target.segments->len)
		return misuse(error, "a peer is reached by 'segments': a label does not tell whose "
				     "addresses to learn");
	if (peer->flood.addr.family && peer->flood.len < 128 &&
	    (peer->flood.len % 8 || peer->flood.len > 128 - 16))
		return misuse(error, "flood %s leaves no 16 bits at a whole byte for Arg.FE2",
			      prefix_text(&peer->flood).s);
	if (peer->flood.addr.family && peer->flood.len < 128 && peer->target.hmac)
		return misuse(error, "'hmac' would sign Arg.FE2, which differs by circuit: give "
				     "'flood' a whole SID");
	return !peer->flood.addr.family || check_routable_ipv6("flood", &peer->flood.addr, error);
}

static bool peer_fits(const struct object *object, struct validation *validation, GError **error)
{
	const struct peer *peer = (const struct peer *)object;

	return member_fits(peer->bridge, validation, error) &&
	       target_fits(&peer->target, validation, error);
}

static void peer_clear(struct object *object)
{
	target_clear(&((struct peer *)object)->target);
	g_free(((struct peer *)object)->bridge);
}

const struct kind_info peer_kind = {
	.singular = "peer",
	.plural = "peers",
	.size = sizeof(struct peer),
	.target_offset = offsetof(struct peer, target),
	.limit = MAX_PEERS,
	.check = peer_check,
	.fits = peer_fits,
	.clear = peer_clear,
};

static bool mac_check(const struct object *object, GError **error)
{
	const struct mac *mac = (const struct mac *)object;

	if (mac->address[0] & 1)
		return misuse(error, "a group address is flooded, and takes no entry");
	if (!mac->port[0] == !mac->peer.family)
		return misuse(error, "say where the address is: either 'dev PORT' or 'peer ADDR'");
	return mac->port[0] || !mac->vlan || misuse(error, "'vlan' goes only with 'dev'");
}

static bool mac_fits(const struct object *object, struct validation *validation, GError **error)
{
	return bridge_exists(validation->model, ((const struct mac *)object)->bridge, error);
}

static void mac_clear(struct object *object)
{
	g_free(((struct mac *)object)->bridge);
}

const struct kind_info mac_kind = {
	.singular = "MAC address",
	.plural = "static MAC addresses",
	.size = sizeof(struct mac),
	.limit = MAX_STATIC_MACS,
	.check = mac_check,
	.fits = mac_fits,
	.clear = mac_clear,
};

static bool vlan_check(const struct object *object, GError **error)
{
	const struct vlan *vlan = (const struct vlan *)object;

	if (!vlan->nexthops->len)
		return misuse(error, "missing dev NAME: the interface that the VLAN leaves by");
	return nexthops_check(vlan->nexthops, "a VLAN entry", FAMILY_NONE, error);
}

static bool vlan_fits(const struct object *object, struct validation *validation, GError **error)
{
	return bridge_exists(validation->model, ((const struct vlan *)object)->bridge, error);
}

static void vlan_clear(struct object *object)
{
	nexthops_clear(&((struct vlan *)object)->nexthops);
	g_free(((struct vlan *)object)->bridge);
}

const struct kind_info vlan_kind = {
	.singular = "VLAN entry",
	.plural = "VLAN entries",
	.size = sizeof(struct vlan),
	.limit = MAX_VLAN_ENTRIES,
	.check = vlan_check,
	.fits = vlan_fits,
	.clear = vlan_clear,
};
