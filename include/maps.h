/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * The layout of the maps. It is private to one build, but for the few fields that the next daemon
 * finds by name: see user/dataplane/handover.c.
 *
 * The daemon writes arrays through shared memory while packets read them. An entry is therefore
 * either complete before anything refers to it and constant from then on, or made of words that
 * each make sense alone and are stored whole.
 */
#pragma once

#include "maps/bridge.h"
#include "maps/conditions.h"
#include "maps/counters.h"
#include "maps/hmac.h"
#include "maps/links.h"
#include "maps/lookup.h"
#include "maps/punt.h"
#include "maps/ref.h"
#include "maps/rows.h"
#include "maps/segments.h"
#include "maps/settings.h"
#include "maps/steering.h"
#include "maps/store.h"
