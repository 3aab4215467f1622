/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Keeps TI-LFA's backups and the detours of micro-loop avoidance in the model. */
#pragma once

#include <jansson.h>

#include "model/topology.h"

/* The reports of `ti-lfa show` and `microloop show`. */
void protection_describe_repairs(const struct object *settings, json_t *fields);
void protection_describe_detours(const struct object *settings, json_t *fields);
