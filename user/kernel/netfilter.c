// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/netfilter.h"

#include <arpa/inet.h>
#include <errno.h>
#include <linux/netfilter.h>
#include <linux/netfilter/nf_tables.h>
#include <linux/netfilter/nf_tables_compat.h>
#include <linux/netfilter/nfnetlink.h>
#include <net/if.h>

#include "base/collections.h"
#include "kernel/attrs.h"
#include "kernel/netlink.h"

struct base_chain {
	char table[NFT_TABLE_MAXNAMELEN];
	char name[NFT_CHAIN_MAXNAMELEN];
	char device[IF_NAMESIZE];
	uint8_t family;
	bool acts;
	struct netfilter_chain chain;
};

static const char *const family_names[NFPROTO_NUMPROTO] = {
	[NFPROTO_INET] = "inet",
	[NFPROTO_IPV4] = "ip",
	[NFPROTO_IPV6] = "ip6",
	[NFPROTO_NETDEV] = "netdev",
};

static bool has_text(const struct attrs *attrs, int type, const char *text)
{
	char found[32];

	attrs_string(attrs, type, found, sizeof(found));
	return g_str_equal(found, text);
}

/* Adds the chain once for each of its devices. */
static void add_ingress_chain(GArray *found, struct base_chain *base, const struct attrs *hook)
{
	const struct nlattr *device;

	if (!hook->by_type[NFTA_HOOK_DEVS]) {
		attrs_string(hook, NFTA_HOOK_DEV, base->device, sizeof(base->device));
		g_array_append_val(found, *base);
		return;
	}
	mnl_attr_for_each_nested(device, hook->by_type[NFTA_HOOK_DEVS]) {
		attrs_string(&(struct attrs){ .by_type = { device } }, 0, base->device,
			     sizeof(base->device));
		g_array_append_val(found, *base);
	}
}

static void read_chain(const struct nlmsghdr *message, void *context)
{
	struct attrs attrs, hook;
	const struct nfgenmsg *header = attrs_of_message(&attrs, message, sizeof(*header));
	struct base_chain base = {};
	GArray *found = context;
	uint32_t number;

	if (!header || !attrs.by_type[NFTA_CHAIN_HOOK] ||
	    header->nfgen_family >= NFPROTO_NUMPROTO || !family_names[header->nfgen_family])
		return;
	attrs_of_nest(&hook, &attrs, NFTA_CHAIN_HOOK);
	number = ntohl(attrs_number(&hook, NFTA_HOOK_HOOKNUM));
	attrs_string(&attrs, NFTA_CHAIN_TABLE, base.table, sizeof(base.table));
	attrs_string(&attrs, NFTA_CHAIN_NAME, base.name, sizeof(base.name));
	base.family = header->nfgen_family;
	base.acts = ntohl(attrs_number(&attrs, NFTA_CHAIN_POLICY)) == NF_DROP;
	base.chain = (struct netfilter_chain){
		.ip4 = base.family != NFPROTO_IPV6,
		.ip6 = base.family != NFPROTO_IPV4,
		.filters = number == NF_INET_FORWARD,
		.translates = has_text(&attrs, NFTA_CHAIN_TYPE, "nat"),
	};
	if (number == (base.family == NFPROTO_NETDEV ? NF_NETDEV_INGRESS : NF_INET_INGRESS))
		add_ingress_chain(found, &base, &hook);
	else if (base.family != NFPROTO_NETDEV && number != NF_INET_LOCAL_IN &&
		 number != NF_INET_LOCAL_OUT)
		g_array_append_val(found, base);
}

/* A `match` is one of iptables', by way of iptables-nft. */
static void read_expression(struct netfilter_chain *chain, const struct nlattr *element)
{
	struct attrs expression, data;

	attrs_parse(&expression, mnl_attr_get_payload(element), mnl_attr_get_payload_len(element));
	attrs_of_nest(&data, &expression, NFTA_EXPR_DATA);
	if (has_text(&expression, NFTA_EXPR_NAME, "ct"))
		chain->tracks = true;
	if (has_text(&expression, NFTA_EXPR_NAME, "match"))
		chain->tracks |= has_text(&data, NFTA_MATCH_NAME, "conntrack") ||
				 has_text(&data, NFTA_MATCH_NAME, "state");
}

static void read_rule(const struct nlmsghdr *message, void *context)
{
	struct base_chain *base = context;
	const struct nlattr *element;
	struct attrs attrs;

	if (!attrs_of_message(&attrs, message, sizeof(struct nfgenmsg)) ||
	    !attrs.by_type[NFTA_RULE_EXPRESSIONS])
		return;
	base->acts = true;
	mnl_attr_for_each_nested(element, attrs.by_type[NFTA_RULE_EXPRESSIONS])
		read_expression(&base->chain, element);
}

static void begin_dump(struct netlink_request *request, uint8_t type, uint8_t family)
{
	struct nfgenmsg *header = netlink_begin(request, NFNL_SUBSYS_NFTABLES << 8 | type,
						NLM_F_DUMP, sizeof(*header));

	header->nfgen_family = family;
}

/* The chains that it jumps to are left unread: they may hold a hundred thousand rules. */
static int read_rules(struct mnl_socket *socket, struct base_chain *base)
{
	struct {
		struct netlink_request request;
		char room_for_names[sizeof(base->table) + sizeof(base->name)];
	} ask = {};

	begin_dump(&ask.request, NFT_MSG_GETRULE, base->family);
	mnl_attr_put_strz(&ask.request.header, NFTA_RULE_TABLE, base->table);
	mnl_attr_put_strz(&ask.request.header, NFTA_RULE_CHAIN, base->name);
	return netlink_ask(socket, &ask.request, read_rule, base);
}

static void add_chain(GArray *chains, struct base_chain *base)
{
	g_autofree char *name = g_strdup_printf(
		"nftables chain %s %s %s", family_names[base->family], base->table, base->name);

	base->chain.name = g_utf8_make_valid(name, -1);
	base->chain.device = base->device[0] ? g_strdup(base->device) : NULL;
	g_array_append_val(chains, base->chain);
}

/* A kernel without nftables has no NETLINK_NETFILTER, or does not know the message. */
static int nftables_chains(GArray *chains)
{
	g_autoptr(GArray) found = g_array_new(false, false, sizeof(struct base_chain));
	struct mnl_socket *socket = netlink_open(NETLINK_NETFILTER);
	struct netlink_request request;
	int failure;

	if (!socket)
		return errno == EPROTONOSUPPORT ? 0 : errno;
	begin_dump(&request, NFT_MSG_GETCHAIN, NFPROTO_UNSPEC);
	failure = netlink_ask(socket, &request, read_chain, found);
	array_for_each(struct base_chain, base, found) {
		failure = read_rules(socket, base) ?: failure;
		if (base->acts)
			add_chain(chains, base);
	}
	netlink_close(socket);
	return failure == EINVAL && !found->len ? 0 : failure;
}

static void chain_clear(void *element)
{
	struct netfilter_chain *chain = element;

	g_free(chain->name);
	g_free(chain->device);
}

GArray *netfilter_chains(int *failure)
{
	GArray *chains = g_array_new(false, false, sizeof(struct netfilter_chain));

	g_array_set_clear_func(chains, chain_clear);
	*failure = nftables_chains(chains);
	*failure = iptables_chains(AF_INET, chains) ?: *failure;
	*failure = iptables_chains(AF_INET6, chains) ?: *failure;
	return chains;
}
