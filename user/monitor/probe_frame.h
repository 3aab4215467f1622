/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Builds the frame of a list's probes, by running the pipeline that its traffic takes. */
#pragma once

#include "dataplane/sr/policy.h"
#include "monitor/session.h"

/* Returns why there is no frame, or NULL. */
const char *probe_frame_build(struct probe_frame *probe, const struct list_state *list,
			      const struct session *session, uint16_t port);
