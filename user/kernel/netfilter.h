/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The chains of nftables and of legacy iptables that a packet passes as the kernel forwards it. */
#pragma once

#include <glib.h>
#include <stdbool.h>

struct netfilter_chain {
	char *name;   /* such as "nftables chain inet filter forward" */
	char *device; /* of a chain at a device's ingress, or NULL */
	bool ip4, ip6;
	bool filters;	 /* it is at the forward hook */
	bool translates; /* it is for NAT */
	bool tracks;	 /* one of its own rules uses conntrack */
};

/*
 * Of struct netfilter_chain: those that have a rule, or drop by default. `failure` gets 0, or an
 * errno if some may be missing.
 */
GArray *netfilter_chains(int *failure);

/* This is in iptables.c, and netfilter_chains() calls it. Returns 0 or an errno. */
int iptables_chains(int family, GArray *chains);
