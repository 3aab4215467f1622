// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "base/addr.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

struct addr addr_from(int family, const void *bytes)
{
	struct addr addr = { .family = family };

	memcpy(addr.bytes, bytes, addr_size(&addr));
	return addr;
}

size_t addr_size(const struct addr *addr)
{
	return addr->family == AF_INET ? sizeof(struct in_addr) : sizeof(struct in6_addr);
}

bool addr_equal(const struct addr *a, const struct addr *b)
{
	return addr_compare(a, b) == 0;
}

int addr_compare(const struct addr *a, const struct addr *b)
{
	return memcmp(a, b, sizeof(*a));
}

struct addr_text addr_text(const struct addr *addr)
{
	struct addr_text text = { "none" };

	if (addr->family != AF_UNSPEC)
		inet_ntop(addr->family, addr->bytes, text.s, sizeof(text.s));
	return text;
}

bool addr_is_link_local(const struct addr *addr)
{
	if (addr->family == AF_INET)
		return addr->bytes[0] == 169 && addr->bytes[1] == 254;
	return addr->bytes[0] == 0xfe && (addr->bytes[1] & 0xc0) == 0x80;
}

bool addr_is_unicast(const struct addr *addr)
{
	static const uint8_t zeros[15];
	uint8_t first = addr->bytes[0];

	if (addr->family == AF_INET)
		return first != 0 && first != IN_LOOPBACKNET && first >> 4 != 0xe &&
		       addr_bits(addr, 0, 32) != UINT32_MAX;
	return first != 0xff &&
	       (memcmp(addr->bytes, zeros, sizeof(zeros)) != 0 || addr->bytes[15] > 1);
}

struct prefix prefix_of(const struct addr *addr, unsigned int len)
{
	struct prefix prefix = { .addr.family = addr->family, .len = len };

	memcpy(prefix.addr.bytes, addr->bytes, len / 8);
	if (len % 8)
		prefix.addr.bytes[len / 8] = addr->bytes[len / 8] & (0xff00 >> len % 8);
	return prefix;
}

bool prefix_is_host(const struct prefix *prefix)
{
	return prefix->len == 8 * addr_size(&prefix->addr);
}

bool prefix_contains(const struct prefix *prefix, const struct addr *addr)
{
	struct prefix masked = prefix_of(addr, prefix->len);

	return addr_equal(&masked.addr, &prefix->addr);
}

bool prefix_covers(const struct prefix *outer, const struct prefix *inner)
{
	return outer->len <= inner->len && prefix_contains(outer, &inner->addr);
}

int prefix_compare(const struct prefix *a, const struct prefix *b)
{
	return memcmp(a, b, sizeof(*a));
}

struct addr_text prefix_text(const struct prefix *prefix)
{
	struct addr_text text = addr_text(&prefix->addr);
	size_t used = strlen(text.s);

	snprintf(text.s + used, sizeof(text.s) - used, "/%u", prefix->len);
	return text;
}

uint64_t addr_bits(const struct addr *addr, unsigned int from, unsigned int count)
{
	uint64_t value = 0;

	for (unsigned int bit = from; bit < from + count; bit++)
		value = value << 1 | (addr->bytes[bit / 8] >> (7 - bit % 8) & 1);
	return value;
}

void addr_set_bits(struct addr *addr, unsigned int from, unsigned int count, uint64_t value)
{
	for (unsigned int bit = from + count; bit-- > from; value >>= 1) {
		uint8_t mask = 0x80 >> bit % 8;

		addr->bytes[bit / 8] = (addr->bytes[bit / 8] & ~mask) | (value & 1 ? mask : 0);
	}
}

struct addr_text mac_text(const uint8_t *mac)
{
	struct addr_text text;

	snprintf(text.s, sizeof(text.s), "%02x:%02x:%02x:%02x:%02x:%02x", mac[0], mac[1], mac[2],
		 mac[3], mac[4], mac[5]);
	return text;
}

struct addr loopback_destination(int family)
{
	static const uint8_t mapped[16] = { [10] = 0xff, 0xff, 127, 0, 0, 1 };

	return addr_from(family, family == AF_INET ? mapped + 12 : mapped);
}
