/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The prefix of a punt: the labels, and the headers that this node pushed, before the IP packet. */
#pragma once

#include "maps.h"
#include "slowpath/packet.h"

/* Where the IP packet that a punt concerns begins: after what was pushed, and its own labels. */
size_t punt_prefix_len(const struct punt *punt);
bool punt_parse_own(const struct punt *punt, struct ip_packet *packet);
/* A copy of `punt` with another packet after the same prefix, whose lengths are made to match. */
struct punt *punt_with_packet(const struct punt *punt, const void *packet, size_t len);
/* Resets the TTL of the labels that the packet arrived with. */
void punt_renew_labels(struct punt *punt);
/* Takes an inserted SRH out again, and counts it as pushed. */
void punt_undo_insertion(struct punt *punt);
