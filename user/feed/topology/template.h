/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* The settings that a colour's template gives to on-demand paths, and to those from BGP. */
#pragma once

#include "model/policy.h"
#include "model/topology.h"

/*
 * Copies what a colour's template says for the paths to `endpoint` that are `fed`, or else dynamic.
 * False if it says nothing for those. The copy borrows the template's arrays.
 */
bool template_for(const struct model *model, uint32_t color, const struct addr *endpoint, bool fed,
		  struct template *template);
/* Whether it asks for S-BFD without the discriminator that S-BFD needs. */
bool template_lacks_discriminator(const struct template *template);
/* Gives a path all but the constraints. One of labels does not get what only an SRH can have. */
void template_apply(const struct template *template, bool labelled, struct path *path);
