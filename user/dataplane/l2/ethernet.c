// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Cross-connects, peers, and the VLAN entries of End.DX2V. */
#include "dataplane/l2/bridge.h"
#include "dataplane/maps/write_queue.h"
#include "dataplane/port/circuit.h"
#include "dataplane/port/replicator.h"
#include "dataplane/sr/nexthops.h"
#include "dataplane/sr/target.h"

struct attachment {
	struct member member;
	struct circuit circuit;
};

struct vlan_state {
	struct match match;
	struct circuit_key key;
};

static void set_flood(struct member *member, struct fwd_node *node)
{
	fwd_release(member->flood);
	member->flood = node;
}

static ref_t join_bridge(struct member *member, const struct xconnect *xconnect)
{
	struct match *match = &member->match;

	match_set_node(match, wire_node(xconnect->port, &match->obstacle));
	set_flood(member, fwd_hold(match->node));
	member_join(member, xconnect->bridge,
		    &(struct member_entry){ .counter = match->counter,
					    .vlan = xconnect->vlan,
					    .fe2 = xconnect->fe2 });
	return make_ref(REF_MEMBER, member->index);
}

/* RFC 8986 §5.3 and §5.4, or a pseudowire. */
static ref_t cross_connect(struct member *member, const struct xconnect *xconnect)
{
	struct match *match = &member->match;

	member_leave(member);
	set_flood(member, NULL);
	replicator_want();
	match_set_node(match,
		       match_counted(match, target_node(&xconnect->target, &match->obstacle)));
	return match->node->ref;
}

static void install_xconnect(struct object *object)
{
	const struct xconnect *xconnect = (const struct xconnect *)object;
	struct attachment *attachment = match_begin(object, sizeof(*attachment));
	struct member *member = &attachment->member;
	ref_t ref =
		xconnect->bridge ? join_bridge(member, xconnect) : cross_connect(member, xconnect);

	match_obstruct(&member->match,
		       circuit_take(&attachment->circuit, xconnect->port, xconnect->vlan, ref));
}

static void uninstall_member(struct object *object)
{
	member_leave(object->installed);
	set_flood(object->installed, NULL);
	match_uninstall(object);
}

static void uninstall_xconnect(struct object *object)
{
	circuit_leave(&((struct attachment *)object->installed)->circuit);
	uninstall_member(object);
}

const struct installer xconnect_installer = {
	.install = install_xconnect,
	.uninstall = uninstall_xconnect,
	.inactive = match_inactive,
	.counted = true,
};

static void install_peer(struct object *object)
{
	const struct peer *peer = (const struct peer *)object;
	struct member *member = match_begin(object, sizeof(*member));
	struct target_use to_all = { .last = peer->flood.addr.family ? &peer->flood : NULL };
	struct match *match = &member->match;
	struct member_entry entry = {};

	match_set_node(match, match_counted(match, target_node(&peer->target, &match->obstacle)));
	set_flood(member,
		  match_counted(match, target_node_for(&peer->target, &to_all, &match->obstacle)));
	memcpy(&entry.peer, peer->address.bytes, sizeof(entry.peer));
	member_join(member, peer->bridge, &entry);
}

const struct installer peer_installer = {
	.install = install_peer,
	.uninstall = uninstall_member,
	.inactive = match_inactive,
	.counted = true,
};

static void install_vlan(struct object *object)
{
	const struct vlan *vlan = (const struct vlan *)object;
	struct vlan_state *state = match_begin(object, sizeof(*state));
	struct match *match = &state->match;

	state->key = (struct circuit_key){ make_ref(REF_BRIDGE, bridge_named(vlan->bridge)->index),
					   vlan->outer, vlan->inner };
	match_set_node(match,
		       match_counted(match, nexthops_node(vlan->nexthops, &match->obstacle)));
	write_queue_set(MAP_CIRCUITS, &state->key, match->node->ref);
}

static void uninstall_vlan(struct object *object)
{
	write_queue_set(MAP_CIRCUITS, &((struct vlan_state *)object->installed)->key, 0);
	match_uninstall(object);
}

const struct installer vlan_installer = {
	.install = install_vlan,
	.uninstall = uninstall_vlan,
	.inactive = match_inactive,
	.counted = true,
};
