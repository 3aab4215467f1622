/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* TCP and UDP checksums that a sender on this host left to the hardware. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Completes the checksum of the innermost packet, unless it is complete already. */
void checksum_complete_offloaded(uint16_t ethertype, uint8_t *bytes, size_t len);
