/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * Direct arrays, which the programs index with no lookup (bpf/store.h). The kernel can do that for
 * a map of one value; libbpf offers it only for global data, whose size is fixed by the compiler.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct bpf_map;

/* Call this before any BPF object is opened. Returns 0 or a negative errno. */
int direct_init(void);
bool direct_is_array(const struct bpf_map *map);
/* Call this between opening and loading the object. */
void direct_resize(struct bpf_map *map, uint32_t entries);
