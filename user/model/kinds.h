/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The kinds of object: the one list. The enum and the tables of every layer are made from it, so a
 * new kind is a row here and its own files, and a part that is missing fails the build.
 *
 * In X(ID, name, installer, describer, metrics) each word names what a layer must define:
 *
 *	name##_kind		model/kind.h		what makes an object valid
 *	name##_noun		command/noun.h		its words and its columns
 *	installer##_installer	dataplane/fib/installer.h	how it gets into the maps, or `no`
 *	describer##_describer	daemon/describers.h	what `show` adds to its options, or `plain`
 *	metrics##_metrics	metrics/kind_metrics.h	its series, or `no`
 *
 * The order is that of `config show` and of installation: an object depends only on earlier kinds.
 */
#pragma once

/* clang-format off */
#define KINDS(X) \
	X(SRV6,       srv6,       srv6,       srv6,       no) \
	X(MPLS,       mpls,       mpls,       plain,      no) \
	X(INTERFACE,  interface,  port,       interface,  interface) \
	X(DOMAIN,     domain,     domain,     plain,      no) \
	X(KEY,        key,        key,        plain,      no) \
	X(LOCATOR,    locator,    locator,    plain,      no) \
	X(STRUCTURE,  structure,  structure,  plain,      no) \
	X(BRIDGE,     bridge,     bridge,     bridge,     bridge) \
	X(ALGORITHM,  algorithm,  topology,   plain,      no) \
	X(NODE,       node,       topology,   plain,      no) \
	X(LINK,       link,       link,       plain,      no) \
	X(TEMPLATE,   template,   template,   template,   no) \
	X(TI_LFA,     ti_lfa,     topology,   ti_lfa,     no) \
	X(MICROLOOP,  microloop,  topology,   microloop,  no) \
	X(POLICY,     policy,     policy,     policy,     policy) \
	X(PATH,       path,       path,       path,       no) \
	X(SID,        sid,        sid,        sid,        sid) \
	X(ROUTE,      route,      route,      route,      route) \
	X(RULE,       rule,       rule,       rule,       rule) \
	X(XCONNECT,   xconnect,   xconnect,   xconnect,   xconnect) \
	X(PEER,       peer,       peer,       peer,       peer) \
	X(MAC,        mac,        mac,        mac,        no) \
	X(VLAN,       vlan,       vlan,       plain,      vlan) \
	X(LABEL,      label,      label,      label,      label) \
	X(PREFIX_SID, prefix_sid, prefix_sid, segment,    prefix_sid) \
	X(ADJ_SID,    adj_sid,    label,      segment,    adj_sid) \
	X(PEER_SID,   peer_sid,   label,      segment,    peer_sid) \
	X(MIRROR_SID, mirror_sid, label,      segment,    mirror_sid) \
	X(REFLECTOR,  reflector,  no,         reflector,  no) \
	X(FEED,       feed,       no,         feed,       feed)
/* clang-format on */

enum kind {
#define X(id, ...) KIND_##id,
	KINDS(X)
#undef X
	KIND_COUNT,
};
