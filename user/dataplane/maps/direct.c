// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/maps/direct.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <errno.h>

#include "base/host.h"
#include "maps.h"

/* A direct array is known by having no BTF type for its value. All other arrays declare one. */
bool direct_is_array(const struct bpf_map *map)
{
	return bpf_map__type(map) == BPF_MAP_TYPE_ARRAY && !bpf_map__is_internal(map) &&
	       !bpf_map__btf_value_type_id(map);
}

void direct_resize(struct bpf_map *map, uint32_t entries)
{
	uint64_t bytes = (uint64_t)bpf_map__value_size(map) * entries;

	/* A size that would wrap around stays too large, so that the kernel refuses it. */
	bpf_map__set_value_size(map, bytes > UINT32_MAX ? UINT32_MAX : bytes);
}

enum {
	ENTRY_AT_SLOTS = 4 /* a load of 64 bits takes two */
};

/* Recognises the instructions of entry_at(). No other code would add an offset to a map. */
static bool is_entry_at(const struct bpf_insn insns[ENTRY_AT_SLOTS])
{
	return insns[0].code == (BPF_LD | BPF_IMM | BPF_DW) &&
	       insns[0].src_reg == BPF_PSEUDO_MAP_FD &&
	       insns[2].code == (BPF_JMP | BPF_JGT | BPF_K) &&
	       insns[3].code == (BPF_ALU64 | BPF_ADD | BPF_X) &&
	       insns[3].dst_reg == insns[0].dst_reg;
}

/*
 * Makes the load give the address of the map's value. The compiler left the size of an entry in the
 * bounds check, which becomes the last offset at which an entry fits.
 */
static int relocate(struct bpf_insn insns[ENTRY_AT_SLOTS])
{
	struct bpf_map_info map = {};
	uint32_t len = sizeof(map);

	if (bpf_obj_get_info_by_fd(insns[0].imm, &map, &len))
		return -errno;
	insns[0].src_reg = BPF_PSEUDO_MAP_VALUE;
	insns[2].imm = (int)map.value_size - insns[2].imm;
	return 0;
}

/*
 * Patches in whether packets can preempt each other, so that the verifier removes the dead branch.
 * Global data would do that too, but its load would stay in the program.
 */
static void settle_interleaving(struct bpf_insn load[2])
{
	if (load[0].code != (BPF_LD | BPF_IMM | BPF_DW) || load[0].src_reg ||
	    ((uint64_t)load[1].imm << 32 | (uint32_t)load[0].imm) != INTERLEAVING_OPERAND)
		return;
	load[0].imm = host_interleaves_packets();
	load[1].imm = 0;
}

/* libbpf calls this once a program has its subprograms, and its maps' descriptors. */
static int prepare(struct bpf_program *program, struct bpf_prog_load_opts *options, long flags)
{
	struct bpf_insn *insns = (struct bpf_insn *)bpf_program__insns(program);
	int err = 0;

	options->prog_flags |= flags;
	for (size_t at = 0; at + 1 < bpf_program__insn_cnt(program); at++)
		settle_interleaving(insns + at);
	for (size_t at = 0; !err && at + ENTRY_AT_SLOTS <= bpf_program__insn_cnt(program); at++)
		if (is_entry_at(insns + at))
			err = relocate(insns + at);
	return err;
}

static int take_section(const char *section, enum bpf_prog_type type, enum bpf_attach_type attach,
			long flags)
{
	LIBBPF_OPTS(libbpf_prog_handler_opts, options, .cookie = flags,
		    .prog_prepare_load_fn = prepare);
	int id = libbpf_register_prog_handler(section, type, attach, &options);

	return id < 0 ? id : 0;
}

int direct_init(void)
{
	static bool done;
	int err = done									     ? 0 :
		  take_section("xdp.frags", BPF_PROG_TYPE_XDP, BPF_XDP, BPF_F_XDP_HAS_FRAGS) ?:
			 take_section("tc", BPF_PROG_TYPE_SCHED_CLS, 0, 0);

	done = !err;
	return err;
}
