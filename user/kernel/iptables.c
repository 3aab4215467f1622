// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/*
 * Legacy iptables. A table is one array of rules, in which a built-in chain runs from its hook's
 * entry to its underflow, the rule that is its policy. The families differ only in a rule's head.
 */
#include <errno.h>
#include <net/if.h>
#include <netinet/in.h>
#include <unistd.h>

#include <linux/netfilter_ipv4/ip_tables.h>
#include <linux/netfilter_ipv6/ip6_tables.h>

#include "kernel/netfilter.h"

G_STATIC_ASSERT(IPT_SO_GET_INFO == IP6T_SO_GET_INFO && IPT_SO_GET_ENTRIES == IP6T_SO_GET_ENTRIES);
G_STATIC_ASSERT(sizeof(struct ipt_getinfo) == sizeof(struct ip6t_getinfo));
G_STATIC_ASSERT(sizeof(struct ipt_get_entries) == sizeof(struct ip6t_get_entries));

static const char *const hook_names[NF_INET_NUMHOOKS] = {
	[NF_INET_PRE_ROUTING] = "PREROUTING",
	[NF_INET_FORWARD] = "FORWARD",
	[NF_INET_POST_ROUTING] = "POSTROUTING",
};

static bool accepts(const char *policy, bool ip4)
{
	const struct xt_standard_target *target =
		(const void *)(policy +
			       (ip4 ? sizeof(struct ipt_entry) : sizeof(struct ip6t_entry)));

	return target->verdict == -NF_ACCEPT - 1;
}

/* A rule contains the names of its matches as strings. */
static bool asks_conntrack(const char *rules, size_t size)
{
	return memmem(rules, size, "conntrack", sizeof("conntrack")) ||
	       memmem(rules, size, "state", sizeof("state"));
}

static void add_chains(GArray *chains, const struct ipt_getinfo *info, const char *rules, bool ip4)
{
	for (unsigned int hook = 0; hook < NF_INET_NUMHOOKS; hook++) {
		unsigned int first = info->hook_entry[hook], policy = info->underflow[hook];
		struct netfilter_chain chain = { .ip4 = ip4, .ip6 = !ip4 };

		if (!hook_names[hook] || !(info->valid_hooks & 1U << hook) ||
		    (first == policy && accepts(rules + policy, ip4)))
			continue;
		chain.name =
			g_strdup_printf("%s-legacy chain %s %s", ip4 ? "iptables" : "ip6tables",
					info->name, hook_names[hook]);
		chain.filters = hook == NF_INET_FORWARD;
		chain.translates = g_str_equal(info->name, "nat");
		chain.tracks = asks_conntrack(rules + first, policy - first);
		g_array_append_val(chains, chain);
	}
}

static int read_table(int fd, bool ip4, const char *name, GArray *chains)
{
	g_autofree struct ipt_get_entries *entries = NULL;
	int level = ip4 ? IPPROTO_IP : IPPROTO_IPV6;
	struct ipt_getinfo info = {};
	socklen_t size = sizeof(info);

	g_strlcpy(info.name, name, sizeof(info.name));
	if (getsockopt(fd, level, IPT_SO_GET_INFO, &info, &size) < 0)
		return errno;
	size = sizeof(*entries) + info.size;
	entries = g_malloc0(size);
	g_strlcpy(entries->name, name, sizeof(entries->name));
	entries->size = info.size;
	if (getsockopt(fd, level, IPT_SO_GET_ENTRIES, entries, &size) < 0)
		return errno;
	add_chains(chains, &info, (const char *)entries + sizeof(*entries), ip4);
	return 0;
}

/* Asking for a table that is not in use would create it, so only the listed ones are read. */
int iptables_chains(int family, GArray *chains)
{
	bool ip4 = family == AF_INET;
	g_autofree char *list = NULL;
	g_auto(GStrv) names = NULL;
	int fd, failure = 0;

	if (!g_file_get_contents(ip4 ? "/proc/net/ip_tables_names" : "/proc/net/ip6_tables_names",
				 &list, NULL, NULL))
		return 0;
	fd = socket(family, SOCK_RAW | SOCK_CLOEXEC, IPPROTO_RAW);
	if (fd < 0)
		return errno;
	names = g_strsplit(g_strchomp(list), "\n", -1);
	for (char **name = names; *name; name++)
		failure = read_table(fd, ip4, *name, chains) ?: failure;
	close(fd);
	return failure;
}
