// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* The settings of `srv6`. Those that go into headers are read as each is built. */
#include "dataplane/fib/feature.h"
#include "dataplane/fib/installer.h"
#include "dataplane/maps/pool.h"

const struct installer srv6_installer = { .announces = TOPIC_SRV6 };

static void publish(struct settings *settings)
{
	PUBLISH(settings->oam_rate, model_srv6(installed_model())->oam_rate ?: DEFAULT_OAM_RATE);
}

const struct feature srv6_feature = { .publish = publish };
