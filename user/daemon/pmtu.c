// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* srbpf pmtu */
#include "daemon/request.h"

#include "dataplane/sr/pmtu.h"

static json_t *address_at(const void *bytes)
{
	struct addr addr = addr_from(AF_INET6, bytes);

	return json_string(addr_text(&addr).s);
}

/* In travel order. The last segment is a prefix if each route or frame fills in the rest of it. */
static json_t *segments_json(const struct encap *encap)
{
	const struct encap_entry *entry = encap_entry_of(encap);
	const struct srh *srh = (const struct srh *)(entry->bytes + sizeof(struct ip6));
	bool has_srh = ref_kind(encap->node.ref) == REF_ENCAP && entry->len > sizeof(struct ip6);
	unsigned int left = has_srh ? srh->segments_left : 0;
	json_t *segments = json_array();

	if (left)
		json_array_append_new(segments,
				      address_at(entry->bytes + offsetof(struct ip6, destination)));
	while (left > 1)
		json_array_append_new(segments, address_at(&srh->segment_list[--left]));
	json_array_append_new(segments, prefix_is_host(&encap->last) ?
						json_string(addr_text(&encap->last.addr).s) :
						json_string(prefix_text(&encap->last).s));
	return segments;
}

json_t *handle_pmtu_show(G_GNUC_UNUSED struct request *request, G_GNUC_UNUSED GError **error)
{
	json_t *list = json_array();

	for (const GList *item = pmtus_all()->head; item; item = item->next) {
		const struct pmtu *pmtu = item->data;
		const struct encap_entry *entry = encap_entry_of(pmtu->encap);
		struct addr source = encap_source(pmtu->encap);

		json_array_append_new(list, json_pack("{ss so si si ss si}", "source",
						      addr_text(&source).s, "segments",
						      segments_json(pmtu->encap), "mtu", entry->mtu,
						      "overhead", entry->len, "reporter",
						      addr_text(&pmtu->reporter).s, "expires",
						      pmtu_seconds_left(pmtu)));
	}
	return list;
}

json_t *handle_pmtu_flush(G_GNUC_UNUSED struct request *request, G_GNUC_UNUSED GError **error)
{
	return json_pack("{sI}", "flushed", (json_int_t)pmtus_flush());
}
