/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The checks of `doctor`. Each adds what it finds, and changes nothing. */
#pragma once

#include "command/finding.h"
#include "kernel/ipsec.h"
#include "kernel/mirror.h"
#include "model/model.h"

/* hooks.c */
void check_hooks(json_t *findings);
/* offloads.c */
void check_offloads(json_t *findings);
/* Whether a phrase of kernel/offload.h has a command that mends it. */
bool blames_offload(const char *phrase);
/* mtu.c */
void check_mtus(json_t *findings);
/* routing.c */
void check_neighbors(json_t *findings);
void check_rules(json_t *findings);
void check_forwarding(json_t *findings);
/* sysctls.c, which check_forwarding() calls */
void check_sysctls(json_t *findings);
/* reverse_path.c */
void check_reverse_paths(json_t *findings);
/* netfilter.c */
void check_netfilter(json_t *findings);
/* ipsec.c */
void check_ipsec(json_t *findings);
void check_against_ipsec(json_t *findings, const struct ipsec *ipsec);
/* boundary.c */
void check_boundary(json_t *findings);
/* answers.c, which check_boundary() calls */
void check_answers(json_t *findings);

/* remedy.c */
/* Adds the command that makes a change, as `srbpf apply --dry-run` would print it. */
void mend_by_change(json_t *finding, struct change change);
/* Adds a command for a link. `format` has a %s for its name. */
#define mend_link(finding, format, name, ...)                         \
	do {                                                          \
		g_autofree char *quoted = shell_word(name);           \
		finding_mend(finding, format, quoted, ##__VA_ARGS__); \
	} while (0)
/* Adds the remedy for an object that is inactive for this reason. */
void mend_inactive(json_t *finding, const struct object *object, const char *reason);
