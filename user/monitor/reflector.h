/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The SBFDReflector (RFC 7880 §7.2) and the stateless STAMP Session-Reflector (RFC 8762 §4.3). */
#pragma once

#include "model/model.h"
#include "model/monitor.h"

struct reflector_report {
	uint16_t port;
	int failure; /* the errno from opening that port, or 0 */
	uint64_t reflected;
	uint64_t refused; /* because of their source, or because there is no route back to it */
	/* For the whole port; it includes probes for an unknown discriminator. */
	uint64_t malformed;
};

/* Brings the reflectors in line with the model. */
void reflectors_settle(const struct model *model);
/* If there are S-BFD initiators, first waits to tell each to slow down for the restart. */
void reflectors_stop(void);
struct reflector_report reflector_report(const struct reflector *reflector);
