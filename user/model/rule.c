// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Rules, which steer by more than the destination (RFC 9256 §8.6 and §8.7). */
#include "base/error.h"
#include "model/kind.h"
#include "model/policy.h"
#include "model/target.h"

static bool has_ports(uint32_t protocol)
{
	return protocol == IPPROTO_TCP || protocol == IPPROTO_UDP || protocol == IPPROTO_SCTP;
}

static bool check(const struct object *object, GError **error)
{
	const struct rule *rule = (const struct rule *)object;
	int family = rule->from.addr.family ?: rule->to.addr.family;
	enum carries carries = family == AF_INET6 ? CARRIES_IPV6 : CARRIES_IPV4;

	if (rule->to.addr.family && rule->to.addr.family != family)
		return misuse(error, "'from' and 'to' are of different families");
	if ((rule->sport.to || rule->dport.to) && rule->protocol && !has_ports(rule->protocol - 1))
		return misuse(error, "only tcp, udp and sctp have ports");
	return target_check(&rule->target, family ? carries : CARRIES_IPV4 | CARRIES_IPV6, error);
}

static bool fits(const struct object *object, struct validation *validation, GError **error)
{
	return target_fits(&((const struct rule *)object)->target, validation, error);
}

static const struct table_name *table(const struct object *object)
{
	return &((const struct rule *)object)->table;
}

static void clear(struct object *object)
{
	target_clear(&((struct rule *)object)->target);
}

const struct kind_info rule_kind = {
	.singular = "rule",
	.plural = "rules",
	.size = sizeof(struct rule),
	.target_offset = offsetof(struct rule, target),
	.limit = MAX_RULES,
	.check = check,
	.fits = fits,
	.table = table,
	.clear = clear,
};
