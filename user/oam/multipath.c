// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "oam/multipath.h"

#include "wire.h"

enum {
	WORD = sizeof(uint32_t),
	MAX_MASK = 32, /* bytes */
	MANY_MAPPINGS = 8,
	LOOPBACK_NET = 127,
	LAST_LABEL = UINT32_MAX >> LABEL_SHIFT,
};

/* Members are numbers: labels, or the last 32 bits of addresses, whose other bits are fixed. */
struct sharing {
	const struct multipath *offered;
	int family;	     /* 0 for labels */
	size_t size;	     /* of a member on the wire */
	unsigned int thrift; /* divides how many are tried, so that the reply fits one packet */
	struct lsp_message *reply;
	multipath_mapping_t *mapping_of;
	void *context;
};

static uint32_t number_at(const struct sharing *sharing, const uint8_t *member)
{
	uint32_t number;

	memcpy(&number, member + sharing->size - WORD, WORD);
	return ntohl(number);
}

static struct addr address_of(const struct sharing *sharing, uint32_t number)
{
	struct addr address = loopback_destination(sharing->family);

	memcpy(address.bytes + sharing->size - WORD, &(uint32_t){ htonl(number) }, WORD);
	return address;
}

/* The set of the mapping that a member leads to; or NULL. */
static struct multipath *share_of(const struct sharing *sharing, uint32_t number)
{
	struct multipath_member member = { .label = number };
	int index;

	if (sharing->family ? number >> 24 != LOOPBACK_NET :
			      number < LABEL_FIRST_UNRESERVED || number > LAST_LABEL)
		return NULL;
	if (sharing->family)
		member.address = address_of(sharing, number);
	index = sharing->mapping_of(&member, sharing->context);
	if (index < 0 || (unsigned int)index >= sharing->reply->mapping_count)
		return NULL;
	sharing->reply->mappings[index].multipath.type = sharing->offered->type;
	return &sharing->reply->mappings[index].multipath;
}

static void append(const struct sharing *sharing, struct multipath *share, uint32_t number)
{
	struct addr address = address_of(sharing, number);

	memcpy(share->info + share->len, address.bytes, sharing->size);
	share->len += sharing->size;
}

static void share_addresses(const struct sharing *sharing)
{
	const struct multipath *offered = sharing->offered;
	size_t len = MIN(offered->len, sizeof(offered->info) / sharing->thrift);

	for (size_t at = 0; at + sharing->size <= len; at += sharing->size) {
		uint32_t number = number_at(sharing, offered->info + at);
		struct multipath *share = share_of(sharing, number);

		if (share)
			append(sharing, share, number);
	}
}

static void add_to_ranges(const struct sharing *sharing, struct multipath *share, uint32_t number)
{
	if (share->len &&
	    number_at(sharing, share->info + share->len - sharing->size) + 1 == number)
		share->len -= sharing->size;
	else
		append(sharing, share, number);
	append(sharing, share, number);
}

/* The hash scatters adjacent addresses, so each may need a range of its own. */
static void share_ranges(const struct sharing *sharing)
{
	const struct multipath *offered = sharing->offered;
	size_t pair = 2 * sharing->size, room = sizeof(offered->info) / sharing->thrift / pair;

	for (size_t at = 0; at + pair <= offered->len; at += pair) {
		uint32_t high = number_at(sharing, offered->info + at + sharing->size);

		for (uint64_t number = number_at(sharing, offered->info + at);
		     number <= high && room; number++, room--) {
			struct multipath *share = share_of(sharing, number);

			if (share)
				add_to_ranges(sharing, share, number);
		}
	}
}

static void share_mask(const struct sharing *sharing)
{
	const struct multipath *offered = sharing->offered;
	size_t len = MIN(offered->len, sharing->size + MAX_MASK / sharing->thrift) / WORD * WORD;

	for (size_t bit = 0; sharing->size + bit / 8 < len; bit++) {
		size_t at = sharing->size + bit / 8;
		uint8_t flag = 0x80 >> bit % 8;
		struct multipath *share;

		if (!(offered->info[at] & flag))
			continue;
		share = share_of(sharing, number_at(sharing, offered->info) + bit);
		if (!share)
			continue;
		memcpy(share->info, offered->info, sharing->size);
		share->info[at] |= flag;
		share->len = len;
	}
}

void multipath_share(const struct multipath *offered, int family, struct lsp_message *reply,
		     multipath_mapping_t *mapping_of, void *context)
{
	bool of_labels = offered->type == MULTIPATH_LABEL_MASK;
	struct sharing sharing = {
		.offered = offered,
		.family = of_labels ? 0 : family,
		.size = of_labels ? WORD : addr_size(&(struct addr){ .family = family }),
		.thrift = reply->mapping_count > MANY_MAPPINGS ? 4 : 1,
		.reply = reply,
		.mapping_of = mapping_of,
		.context = context,
	};

	for (unsigned int i = 0; i < reply->mapping_count; i++)
		reply->mappings[i].multipath = (struct multipath){ .present = offered->present };
	if (offered->type == MULTIPATH_ADDRESSES)
		share_addresses(&sharing);
	else if (offered->type == MULTIPATH_RANGES)
		share_ranges(&sharing);
	else if (offered->type == MULTIPATH_ADDRESS_MASK || of_labels)
		share_mask(&sharing);
}
