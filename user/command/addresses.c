// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* Values that are addresses and prefixes. */
#include <arpa/inet.h>
#include <netinet/ether.h>

#include "base/addr.h"
#include "base/collections.h"
#include "base/error.h"
#include "command/values.h"

static bool read_address(const char *text, struct addr *addr)
{
	*addr = (struct addr){ .family = strchr(text, ':') ? AF_INET6 : AF_INET };
	return inet_pton(addr->family, text, addr->bytes) == 1;
}

static bool address_parse(const struct option_row *option, const char *word, void *field,
			  GError **error)
{
	if (!read_address(word, field))
		return misuse(error, "%s: " WORD " is not an IP address%s", option->name, word,
			      strchr(word, '/') ? "; leave out the prefix length" : "");
	return true;
}

bool address_valid(G_GNUC_UNUSED const struct option_row *option, const void *field)
{
	const struct addr *addr = field;
	size_t size = addr_size(addr);

	return (addr->family == AF_INET || addr->family == AF_INET6) &&
	       bytes_are_zero(addr->bytes + size, sizeof(addr->bytes) - size);
}

static void address_print(G_GNUC_UNUSED const struct option_row *option, const void *field,
			  GString *out)
{
	g_string_append(out, addr_text(field).s);
}

const struct value_type address_value = {
	.size = sizeof(struct addr),
	.parse = address_parse,
	.valid = address_valid,
	.print = address_print,
};

static bool prefix_parse(G_GNUC_UNUSED const struct option_row *option, const char *word,
			 void *field, GError **error)
{
	const char *slash = strchrnul(word, '/');
	g_autofree char *address = g_strndup(word, slash - word);
	struct prefix *prefix = field;
	struct addr addr;
	uint64_t len;

	if (!g_ascii_strcasecmp(word, "default"))
		return misuse(error, WORD " has no address family: write 0.0.0.0/0 or ::/0", word);
	if (!read_address(address, &addr))
		return misuse(error, WORD " is not an IP address or prefix, such as fc00:0:1::/48",
			      word);
	len = 8 * addr_size(&addr);
	if (*slash && (!read_decimal(slash + 1, &len) || len > 8 * addr_size(&addr)))
		return misuse(error, WORD " has a bad prefix length: it must be from 0 to %zu",
			      word, 8 * addr_size(&addr));

	*prefix = prefix_of(&addr, len);
	if (!addr_equal(&prefix->addr, &addr))
		return misuse(error, WORD " has host bits set; did you mean %s?", word,
			      prefix_text(prefix).s);
	return true;
}

static bool prefix_valid(const struct option_row *option, const void *field)
{
	const struct prefix *prefix = field;

	/* It contains its own address unless that has host bits set. */
	return address_valid(option, &prefix->addr) &&
	       prefix->len <= 8 * addr_size(&prefix->addr) &&
	       prefix_contains(prefix, &prefix->addr);
}

static void prefix_print(G_GNUC_UNUSED const struct option_row *option, const void *field,
			 GString *out)
{
	g_string_append(out, prefix_text(field).s);
}

const struct value_type prefix_value = {
	.size = sizeof(struct prefix),
	.parse = prefix_parse,
	.valid = prefix_valid,
	.print = prefix_print,
};

static void sid_print(G_GNUC_UNUSED const struct option_row *option, const void *field,
		      GString *out)
{
	const struct prefix *sid = field;

	g_string_append(out, prefix_is_host(sid) ? addr_text(&sid->addr).s : prefix_text(sid).s);
}

const struct value_type sid_value = {
	.size = sizeof(struct prefix),
	.parse = prefix_parse,
	.valid = prefix_valid,
	.print = sid_print,
};

static bool mac_parse(G_GNUC_UNUSED const struct option_row *option, const char *word, void *field,
		      GError **error)
{
	g_autofree char *text = g_strdelimit(g_strdup(word), "-", ':');

	/* glibc alone would ignore what follows the sixth octet. */
	if (!g_regex_match_simple("^(\\w\\w?:){5}\\w\\w?$", text, 0, 0) ||
	    !ether_aton_r(text, field))
		return misuse(error, WORD " is not a MAC address, such as 02:00:00:00:00:01", word);
	return true;
}

static void mac_print(G_GNUC_UNUSED const struct option_row *option, const void *field,
		      GString *out)
{
	g_string_append(out, mac_text(field).s);
}

const struct value_type mac_value = {
	.size = ETH_ALEN,
	.parse = mac_parse,
	.valid = any_is_valid,
	.print = mac_print,
};
