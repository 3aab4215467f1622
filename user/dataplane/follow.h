/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* Passes each change in the kernel mirror to the parts of the data plane that it concerns. */
#pragma once

/* Takes in all that the mirror has now, and each change from then on. */
void follow_start(void);
void follow_stop(void);
