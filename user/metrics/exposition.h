/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Prometheus's text format, version 0.0.4. */
#pragma once

#include <glib.h>
#include <stdint.h>

#define EXPOSITION_CONTENT_TYPE "text/plain; version=0.0.4; charset=utf-8"

/* A name gets the prefix srbpf_. One that ends in _total is a counter's, any other a gauge's. */
void exposition_family(GString *page, const char *name, const char *help);
/* `labels` is empty, or was built by exposition_label(). */
void exposition_sample(GString *page, const char *name, const char *labels, uint64_t value);
/* The same, with one more label. */
void exposition_sample_with(GString *page, const char *name, const char *labels, const char *label,
			    const char *text, uint64_t value);
void exposition_seconds(GString *page, const char *name, const char *labels, uint64_t nanoseconds);
/* `value` may hold any bytes. */
void exposition_label(GString *labels, const char *name, const char *value);
