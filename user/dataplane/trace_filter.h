/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Compiles the options of a trace into what the programs test. */
#pragma once

#include "model/watch.h"
#include "tracing.h"

/* Even after a failure, such as a missing name, the filter is valid. It merely matches less. */
bool trace_filter_compile(const struct trace_options *options, struct trace_filter *filter,
			  GError **error);
