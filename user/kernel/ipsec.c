// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "kernel/ipsec.h"

#include <errno.h>
#include <linux/rtnetlink.h>
#include <linux/xfrm.h>

#include "base/collections.h"
#include "base/log.h"
#include "kernel/attrs.h"
#include "kernel/mirror.h"
#include "kernel/netlink.h"
#include "wire.h"

struct ipsec {
	GArray *policies; /* that protect or block, in the order of their destinations */
	GArray *bypasses;
	bool has_length[128 + 1]; /* among those destinations */
};

/* There is one copy of the policies, however many watch it. */
static struct {
	struct ipsec *ipsec;
	struct mnl_socket *socket;
	struct event *news, *due;
	GSList *watchers; /* of ipsec_watcher */
} watch;

static struct prefix selected(int family, const xfrm_address_t *address, unsigned int len)
{
	struct addr addr = addr_from(family, address);

	return prefix_of(&addr, MIN(len, 8 * addr_size(&addr)));
}

static void read_policy(const struct nlmsghdr *message, void *context)
{
	struct ipsec *ipsec = context;
	struct xfrm_userpolicy_info info;
	struct ipsec_policy policy;
	const struct xfrm_mark *mark;
	struct attrs attrs;
	const void *header = attrs_of_message(&attrs, message, sizeof(info));

	if (!header)
		return;
	memcpy(&info, header, sizeof(info)); /* netlink does not align its 64-bit fields */
	mark = attrs_fixed(&attrs, XFRMA_MARK, sizeof(*mark));
	if ((info.dir != XFRM_POLICY_OUT && info.dir != XFRM_POLICY_FWD) || (mark && mark->v) ||
	    (info.sel.family != AF_INET && info.sel.family != AF_INET6) ||
	    attrs_number(&attrs, XFRMA_IF_ID))
		return;
	policy = (struct ipsec_policy){
		.index = info.index,
		.priority = info.priority,
		.from = selected(info.sel.family, &info.sel.saddr, info.sel.prefixlen_s),
		.to = selected(info.sel.family, &info.sel.daddr, info.sel.prefixlen_d),
		.protocol = info.sel.proto,
		.direction = info.dir,
		.port = info.sel.dport_mask == UINT16_MAX ? ntohs(info.sel.dport) : 0,
	};
	if (info.action == XFRM_POLICY_BLOCK || attrs.by_type[XFRMA_TMPL])
		g_array_append_val(ipsec->policies, policy);
	else if (!info.sel.proto && !info.sel.sport_mask && !info.sel.dport_mask &&
		 !info.sel.ifindex)
		g_array_append_val(ipsec->bypasses, policy);
}

static void add_default(struct ipsec *ipsec, uint8_t direction)
{
	static const uint8_t families[] = { AF_INET, AF_INET6 };

	for (size_t i = 0; i < G_N_ELEMENTS(families); i++) {
		struct ipsec_policy policy = {
			.priority = UINT32_MAX,
			.from.addr.family = families[i],
			.to.addr.family = families[i],
			.direction = direction,
		};

		g_array_append_val(ipsec->policies, policy);
	}
}

static void read_defaults(const struct nlmsghdr *message, void *ipsec)
{
	const struct xfrm_userpolicy_default *defaults = mnl_nlmsg_get_payload(message);

	if (mnl_nlmsg_get_payload_len(message) < sizeof(*defaults))
		return;
	if (defaults->out == XFRM_USERPOLICY_BLOCK)
		add_default(ipsec, XFRM_POLICY_OUT);
	if (defaults->fwd == XFRM_USERPOLICY_BLOCK)
		add_default(ipsec, XFRM_POLICY_FWD);
}

/* A kernel without NETLINK_XFRM has no IPsec. */
static int ask_kernel(struct ipsec *ipsec)
{
	struct mnl_socket *socket = netlink_open(NETLINK_XFRM);
	struct netlink_request request;
	int failure;

	if (!socket)
		return errno == EPROTONOSUPPORT ? 0 : errno;
	netlink_begin(&request, XFRM_MSG_GETDEFAULT, 0, sizeof(struct xfrm_userpolicy_default));
	failure = netlink_ask(socket, &request, read_defaults, ipsec);
	netlink_begin(&request, XFRM_MSG_GETPOLICY, NLM_F_DUMP, 0);
	failure = netlink_ask(socket, &request, read_policy, ipsec) ?: failure;
	netlink_close(socket);
	return failure;
}

static int by_destination(const void *a, const void *b)
{
	return prefix_compare(&((const struct ipsec_policy *)a)->to,
			      &((const struct ipsec_policy *)b)->to);
}

struct ipsec *ipsec_read(int *failure)
{
	struct ipsec *ipsec = g_new0(struct ipsec, 1);

	ipsec->policies = g_array_new(false, false, sizeof(struct ipsec_policy));
	ipsec->bypasses = g_array_new(false, false, sizeof(struct ipsec_policy));
	*failure = ask_kernel(ipsec);
	g_array_sort(ipsec->policies, by_destination);
	array_for_each(struct ipsec_policy, policy, ipsec->policies)
		ipsec->has_length[policy->to.len] = true;
	return ipsec;
}

void ipsec_free(struct ipsec *ipsec)
{
	g_array_unref(ipsec->policies);
	g_array_unref(ipsec->bypasses);
	g_free(ipsec);
}

bool ipsec_is_idle(const struct ipsec *ipsec)
{
	return !ipsec->policies->len;
}

static bool is_own_address(const struct prefix *prefix)
{
	const struct kernel_route *route =
		mirror_route(&(struct route_key){ .table = RT_TABLE_LOCAL, .prefix = *prefix });

	return prefix_is_host(prefix) && route && route->type == RTN_LOCAL;
}

static bool has_protocol_of(const struct ipsec_policy *policy, const struct ipsec_flow *flow)
{
	uint8_t protocol = policy->protocol;

	if (flow->udp_port)
		return protocol == NEXT_UDP && (!policy->port || policy->port == flow->udp_port);
	return protocol == NEXT_IPV4 || protocol == NEXT_IPV6 || protocol == NEXT_ROUTING ||
	       protocol == NEXT_MPLS || protocol == NEXT_ETHERNET;
}

/* What the host's own sockets send has been through the policies before srbpf sees it. */
static bool has_source_of(const struct ipsec_policy *policy, const struct ipsec_flow *flow)
{
	if (!flow->encapsulated)
		return !is_own_address(&policy->from);
	return (!policy->protocol || has_protocol_of(policy, flow)) &&
	       (!flow->source.family || prefix_contains(&policy->from, &flow->source));
}

/* Whether an earlier policy exempts all the packets that both this policy and the flow cover. */
static bool is_bypassed(const struct ipsec *ipsec, const struct ipsec_policy *policy,
			const struct ipsec_flow *flow)
{
	const struct prefix *to = flow->to.len > policy->to.len ? &flow->to : &policy->to;
	struct prefix from = flow->source.family ? prefix_of(&flow->source, 128) : policy->from;

	array_for_each(struct ipsec_policy, bypass, ipsec->bypasses)
		if (bypass->direction == policy->direction && bypass->priority < policy->priority &&
		    prefix_covers(&bypass->to, to) && prefix_covers(&bypass->from, &from))
			return true;
	return false;
}

static unsigned int lower_bound(const GArray *policies, const struct prefix *to)
{
	unsigned int low = 0, high = policies->len;

	while (low < high) {
		unsigned int middle = (low + high) / 2;

		if (prefix_compare(&g_array_index(policies, struct ipsec_policy, middle).to, to) <
		    0)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

/* Among the policies for exactly `to`, or also for those within it. */
static const struct ipsec_policy *search(const struct ipsec *ipsec, const struct ipsec_flow *flow,
					 const struct prefix *to, bool within)
{
	for (unsigned int i = lower_bound(ipsec->policies, to); i < ipsec->policies->len; i++) {
		const struct ipsec_policy *policy =
			&g_array_index(ipsec->policies, struct ipsec_policy, i);

		if (!prefix_covers(to, &policy->to) || (!within && policy->to.len != to->len))
			break;
		if (has_source_of(policy, flow) && !is_bypassed(ipsec, policy, flow))
			return policy;
	}
	return NULL;
}

const struct ipsec_policy *ipsec_covering(const struct ipsec *ipsec, const struct ipsec_flow *flow)
{
	const struct ipsec_policy *found;

	if (ipsec_is_idle(ipsec))
		return NULL;
	found = search(ipsec, flow, &flow->to, true);
	for (unsigned int len = flow->to.len; !found && len--;)
		if (ipsec->has_length[len]) {
			struct prefix shorter = prefix_of(&flow->to.addr, len);

			found = search(ipsec, flow, &shorter, false);
		}
	return found;
}

char *ipsec_policy_name(const struct ipsec_policy *policy)
{
	const char *direction = policy->direction == XFRM_POLICY_OUT ? "out" : "fwd";

	if (!policy->index)
		return g_strdup_printf("the default IPsec policy '%s block'", direction);
	return g_strdup_printf("the IPsec policy 'src %s dst %s dir %s'",
			       prefix_text(&policy->from).s, prefix_text(&policy->to).s, direction);
}

static bool arrays_equal(const GArray *a, const GArray *b)
{
	return a->len == b->len &&
	       (!a->len || memcmp(a->data, b->data, a->len * sizeof(struct ipsec_policy)) == 0);
}

/* Returns whether anything has changed. After a failure it keeps what it had, and tries again. */
static bool read_again(void)
{
	int failure;
	struct ipsec *old = watch.ipsec, *new = ipsec_read(&failure);
	bool changed = !old || (!failure && !(arrays_equal(old->policies, new->policies) &&
					      arrays_equal(old->bypasses, new->bypasses)));

	if (failure) {
		log_warning("cannot read the IPsec policies: %s", g_strerror(failure));
		evtimer_add(watch.due, &(struct timeval){ .tv_sec = 10 });
	}
	watch.ipsec = changed ? new : old;
	if (old)
		ipsec_free(changed ? old : new);
	return changed;
}

static void on_due(evutil_socket_t fd G_GNUC_UNUSED, short what G_GNUC_UNUSED,
		   void *arg G_GNUC_UNUSED)
{
	if (!read_again())
		return;
	for (const GSList *item = watch.watchers; item; item = item->next)
		((ipsec_watcher *)item->data)();
}

/* The message itself is not read. Policies change in bursts, so one dump follows many messages. */
static void on_news(evutil_socket_t fd, short what G_GNUC_UNUSED, void *arg G_GNUC_UNUSED)
{
	recv(fd, NULL, 0, MSG_DONTWAIT);
	if (!evtimer_pending(watch.due, NULL))
		evtimer_add(watch.due, &(struct timeval){ .tv_usec = 50000 });
}

static bool subscribe(struct mnl_socket *socket, int group)
{
	return mnl_socket_setsockopt(socket, NETLINK_ADD_MEMBERSHIP, &group, sizeof(group)) == 0;
}

void ipsec_watch(struct event_base *loop, ipsec_watcher *changed)
{
	watch.watchers = g_slist_append(watch.watchers, changed);
	if (watch.ipsec)
		return;
	watch.due = evtimer_new(loop, on_due, NULL);
	watch.socket = netlink_open(NETLINK_XFRM);
	if (watch.socket && subscribe(watch.socket, XFRMNLGRP_POLICY) &&
	    subscribe(watch.socket, XFRMNLGRP_EXPIRE)) {
		watch.news = event_new(loop, mnl_socket_get_fd(watch.socket), EV_READ | EV_PERSIST,
				       on_news, NULL);
		event_add(watch.news, NULL);
	} else if (errno != EPROTONOSUPPORT) {
		log_warning("cannot follow the IPsec policies: %s", g_strerror(errno));
	}
	read_again();
}

void ipsec_unwatch(ipsec_watcher *changed)
{
	watch.watchers = g_slist_remove(watch.watchers, changed);
	if (watch.watchers)
		return;
	g_clear_pointer(&watch.news, event_free);
	event_free(watch.due);
	netlink_close(watch.socket);
	g_clear_pointer(&watch.ipsec, ipsec_free);
}

const struct ipsec *ipsec_watched(void)
{
	return watch.ipsec;
}
