// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* srbpf xconnect, bridge, peer, mac and vlan */
#include "model/ethernet.h"

#include "command/parts.h"

/* clang-format off */
#define BRIDGE_KEY(type) \
	{ "bridge", "BRIDGE", &name_value, offsetof(type, bridge), POSITIONAL | REQUIRED | KEY, \
	  .help = "the bridge that it belongs to" }
/* clang-format on */

static const struct option_row xconnect_options[] = {
	{ "port", "PORT", &device_value, offsetof(struct xconnect, port),
	  POSITIONAL | REQUIRED | KEY, .help = "one of srbpf's interfaces" },
	{ "vlan", "N", &number_value, offsetof(struct xconnect, vlan), KEY,
	  "only the frames with this outer tag", .min = 1, .max = MAX_VLAN },
	TARGET_OPTIONS(struct xconnect),
	{ "bridge", "NAME", &name_value, offsetof(struct xconnect, bridge), 0,
	  .help = "in place of a target: be a circuit of this bridge" },
	{ "fe2", "N", &number_value, offsetof(struct xconnect, fe2), 0,
	  "its Ethernet segment, as Arg.FE2 names it", .min = 1, .max = UINT16_MAX },
	{ 0 },
};

static const struct layout xconnect_layouts[] = {
	{ "", .columns = "port vlan bridge fe2 " TARGET_COLUMNS " packets bytes active reason" },
	{ 0 },
};

const struct noun xconnect_noun = {
	.name = "xconnect",
	.help = "ports and VLANs whose frames are carried whole",
	.example = "xconnect add eth1 vlan 10 segments fc00:0:2:200::",
	.verbs = object_verbs,
	.kind = KIND_XCONNECT,
	.plural = "xconnects",
	.options = xconnect_options,
	.layouts = xconnect_layouts,
};

static const struct option_row bridge_options[] = {
	{ "name", "NAME", &name_value, offsetof(struct bridge, name), POSITIONAL | REQUIRED | KEY,
	  .help = "a name of your choice" },
	{ "ageing", "SECONDS", &number_value, offsetof(struct bridge, ageing), 0,
	  "how long a silent address is kept", .min = 1, .max = 1000000,
	  .initial = DEFAULT_AGEING },
	{ "mac-limit", "N", &number_value, offsetof(struct bridge, mac_limit), 0,
	  "how many addresses it learns; 0 for none", .max = MAX_MACS,
	  .initial = DEFAULT_MAC_LIMIT },
	{ 0 },
};

static const struct layout bridge_layouts[] = {
	{ "", .columns = "name ageing mac_limit learned not_learned" },
	{ 0 },
};

const struct noun bridge_noun = {
	.name = "bridge",
	.help = "L2 tables, for End.DT2U, End.DT2M and End.DX2V",
	.example = "bridge add lan mac-limit 1000",
	.verbs = object_verbs,
	.kind = KIND_BRIDGE,
	.plural = "bridges",
	.options = bridge_options,
	.layouts = bridge_layouts,
};

static const struct option_row peer_options[] = {
	BRIDGE_KEY(struct peer),
	{ "address", "ADDR", &address_value, offsetof(struct peer, address),
	  POSITIONAL | REQUIRED | KEY, .help = "the source address of its packets" },
	TARGET_OPTIONS(struct peer),
	{ "flood", "SID[/LEN]", &sid_value, offsetof(struct peer, flood), 0,
	  .help = "its End.DT2M, as the last segment of flooded frames; Arg.FE2 follows LEN" },
	{ 0 },
};

static const struct layout peer_layouts[] = {
	{ "", .columns = "bridge address " TARGET_COLUMNS " flood packets bytes active reason" },
	{ 0 },
};

const struct noun peer_noun = {
	.name = "peer",
	.help = "the other PEs of a bridge",
	.example = "peer add lan fc00:0:2:: segments fc00:0:2:201:: flood fc00:0:2:202::/64",
	.verbs = object_verbs,
	.kind = KIND_PEER,
	.plural = "peers",
	.options = peer_options,
	.layouts = peer_layouts,
};

static const struct option_row mac_options[] = {
	BRIDGE_KEY(struct mac),
	{ "mac", "MAC", &mac_value, offsetof(struct mac, address), POSITIONAL | REQUIRED | KEY,
	  .help = "a unicast address" },
	{ "dev", "PORT", &device_value, offsetof(struct mac, port), 0,
	  .help = "the circuit that it is on" },
	{ "vlan", "N", &number_value, offsetof(struct mac, vlan), 0, "that circuit's VLAN",
	  .min = 1, .max = MAX_VLAN },
	{ "peer", "ADDR", &address_value, offsetof(struct mac, peer), 0,
	  .help = "or the peer that it is at" },
	{ 0 },
};

static const struct option_row flush_options[] = {
	{ "bridge", "BRIDGE", &name_value, offsetof(struct arguments, name), POSITIONAL | REQUIRED,
	  .help = "the bridge that is to forget" },
	{ 0 },
};

static const struct verb mac_verbs[] = {
	OBJECT_VERBS,
	{ "flush", ACTION_MAC_FLUSH, "forget the learned addresses", .options = flush_options },
	{ 0 },
};

static const struct layout mac_layouts[] = {
	{ "", .columns = "bridge mac dev vlan peer static age reason" },
	{ 0 },
};

const struct noun mac_noun = {
	.name = "mac",
	.help = "the addresses of a bridge: static ones, and in show also the learned",
	.example = "mac add lan 02:00:00:00:00:07 peer fc00:0:2::",
	.verbs = mac_verbs,
	.kind = KIND_MAC,
	.plural = "static_macs",
	.options = mac_options,
	.layouts = mac_layouts,
};

static const struct option_row vlan_options[] = {
	BRIDGE_KEY(struct vlan),
	{ "vlan", "N", &number_value, offsetof(struct vlan, outer), POSITIONAL | REQUIRED | KEY,
	  "the outer tag; 0 for frames with none", .max = MAX_VLAN },
	{ "inner", "N", &number_value, offsetof(struct vlan, inner), KEY,
	  "the tag after it, if not just any", .min = 1, .max = MAX_VLAN },
	NEXTHOPS_OPTION(struct vlan, nexthops, "dev NAME: where the frames leave, tags and all"),
	{ 0 },
};

static const struct layout vlan_layouts[] = {
	{ "", .columns = "bridge vlan inner nexthops packets bytes active reason" },
	{ 0 },
};

const struct noun vlan_noun = {
	.name = "vlan",
	.help = "the entries that End.DX2V looks up",
	.example = "vlan add access 10 dev eth1",
	.verbs = object_verbs,
	.kind = KIND_VLAN,
	.plural = "vlans",
	.options = vlan_options,
	.layouts = vlan_layouts,
};
