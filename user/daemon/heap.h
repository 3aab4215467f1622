/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Tunes the allocator around a large request, whose time goes mostly to page faults and the TLB. */
#pragma once

#include <stddef.h>

/* About `bytes` will be allocated. Only what is then used takes memory. */
void heap_expect(size_t bytes);
/* Undoes heap_expect(), if that was called. */
void heap_relax(void);
/* Gives what has been freed back to the kernel, which the allocator would keep for ever. */
void heap_trim(void);
