// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "watch/record.h"

#include "base/collections.h"
#include "command/parts.h"
#include "dataplane/counter_index.h"
#include "dataplane/maps/write_queue.h"
#include "dataplane/report.h"

static const char *const point_names[] = {
	[TRACE_AT_XDP] = "xdp",
	[TRACE_AT_TC] = "tc",
	[TRACE_AT_EGRESS] = "egress",
	[TRACE_AT_DAEMON] = "daemon",
	[TRACE_AT_TC_FALLBACK] = "detour",
	[TRACE_AT_REPLICATOR] = "loop",
};

static const char *const other_reasons[NOT_OURS + 1] = {
	[PUNT_ECHO] = "echo",
	[PUNT_FRAGMENT] = "fragmentation",
	[PUNT_NEIGHBOR] = "neighbor",
	[PUNT_LSP_ECHO] = "lsp_echo",
	[PUNT_REASSEMBLE] = "reassembly",
	[PUNT_PATH_MTU] = "path_mtu",
	[RESUME_AT_TC] = "detour",
	[RESUME_SEGMENTED] = "segmentation",
};

static const uint8_t *frame_of(const struct trace_record *record)
{
	return (const uint8_t *)(record + 1);
}

static json_t *link_json(uint32_t ifindex)
{
	const struct link *link = mirror_link((int)ifindex);

	return protocol_text(link ? link->name : NULL);
}

static json_t *address_json(const struct trace_layer *layer, int which)
{
	struct addr addr = addr_from(layer->type == htons(ETHERTYPE_IP4) ? AF_INET : AF_INET6,
				     &layer->fields.addresses[which]);

	return json_string(addr_text(&addr).s);
}

static json_t *layer_json(const struct trace_layer *layer)
{
	g_autoptr(GString) protocol = g_string_new(NULL);
	json_t *fields;

	if (!layer->type)
		return json_null();
	protocol_value.print(&(struct option_row){}, &(uint32_t){ layer->protocol + 1 }, protocol);
	fields = json_pack("{so so ss}", "from", address_json(layer, 0), "to",
			   address_json(layer, 1), "proto", protocol->str);
	if (layer->fields.has_ports) {
		protocol_put_number(fields, "sport", layer->fields.ports[0]);
		protocol_put_number(fields, "dport", layer->fields.ports[1]);
	}
	return fields;
}

static json_t *labels_json(const struct trace_record *record)
{
	json_t *labels = json_array();
	uint32_t entry = 0;

	for (size_t at = record->labels_at;
	     at && at + LABEL_SIZE <= record->captured && !(entry & LABEL_BOTTOM) &&
	     json_array_size(labels) < MAX_STACK_DEPTH;
	     at += LABEL_SIZE) {
		memcpy(&entry, frame_of(record) + at, sizeof(entry));
		entry = ntohl(entry);
		json_array_append_new(labels, json_integer(entry >> LABEL_SHIFT));
	}
	return labels;
}

static void put_headers(json_t *packet, const struct trace_record *record)
{
	const uint8_t *frame = frame_of(record);

	if (record->captured >= sizeof(struct eth))
		protocol_put_number(packet, "ethertype",
				    frame[offsetof(struct eth, type)] << 8 |
					    frame[offsetof(struct eth, type) + 1]);
	json_object_set_new(packet, "labels", labels_json(record));
	json_object_set_new(packet, "outer", layer_json(&record->outer));
	if (record->srh_at)
		protocol_put_number(packet, "segments_left",
				    frame[record->srh_at + offsetof(struct srh, segments_left)]);
	json_object_set_new(packet, "inner", layer_json(&record->inner));
}

/*
 * A record has only an object's name, never its options. A policy's own counter is that of its
 * binding SID.
 */
static json_t *match_json(const struct object *object)
{
	const struct path *path = (const struct path *)object;
	json_t *match;

	if (object->kind == KIND_PATH)
		return json_pack("{ss so sI}", "kind", "policy", "name",
				 protocol_text(path->policy), "preference",
				 (json_int_t)path->preference);
	if (object->kind == KIND_POLICY)
		return json_pack("{ss so}", "kind", "bsid", "name",
				 protocol_text(((const struct policy *)object)->name));
	match = json_pack("{ss so}", "kind", nouns[object->kind]->name, "name",
			  protocol_text(object->name));
	if (object->kind == KIND_SID)
		json_object_set_new(
			match, "behavior",
			json_string(behaviors[((const struct sid *)object)->behavior].name));
	return match;
}

static void put_outcome(json_t *packet, const struct trace_record *record)
{
	struct neighbor_key to = scoped_to_neighbor(&record->to);
	bool has_gateway = !bytes_are_zero(record->to.bytes, sizeof(record->to.bytes)) &&
			   record->action != TRACE_DELIVER;
	json_t *matches = json_array();

	for (int i = 0; i < TRACE_MATCHES; i++)
		if (counter_index_owner(record->matches[i]))
			json_array_append_new(matches,
					      match_json(counter_index_owner(record->matches[i])));
	json_object_update_new(
		packet,
		json_pack("{so ss so so ss?}", "matches", matches, "action",
			  trace_action_names[record->action], "dev", link_json(record->to.scope),
			  "via", protocol_text(has_gateway ? addr_text(&to.addr).s : NULL),
			  "reason",
			  record->reason < REASON_COUNT ? drop_reasons[record->reason].name :
							  other_reasons[record->reason]));
	if (record->table)
		protocol_put_number(packet, "table", record->table);
}

/* The frame, with any VLAN tag that the kernel had taken out put back. */
static json_t *frame_json(const struct trace_record *record)
{
	g_autoptr(GByteArray) frame = g_byte_array_new();
	unsigned int before_tag = MIN(record->captured, offsetof(struct eth, type));
	g_autofree char *encoded = NULL;

	g_byte_array_append(frame, frame_of(record), before_tag);
	if (record->hidden_tag.tpid)
		g_byte_array_append(frame, (const uint8_t *)&record->hidden_tag,
				    sizeof(record->hidden_tag));
	g_byte_array_append(frame, frame_of(record) + before_tag, record->captured - before_tag);
	encoded = g_base64_encode(frame->data, frame->len);
	return json_string_nocheck(encoded);
}

json_t *record_describe(const struct trace_record *record, bool with_frame)
{
	json_int_t time =
		g_get_real_time() - g_get_monotonic_time() + (json_int_t)(record->time / 1000);
	json_int_t len = record->len + (record->hidden_tag.tpid ? sizeof(struct vlan_tag) : 0);
	json_t *packet = json_pack("{ss sI so ss sI sI}", "type", "packet", "time_us", time, "port",
				   link_json(record->ifindex), "hook", point_names[record->point],
				   "bytes", len, "frames", (json_int_t)record->frames);

	put_headers(packet, record);
	put_outcome(packet, record);
	if (with_frame)
		json_object_set_new(packet, "frame_base64", frame_json(record));
	return packet;
}
