// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
#include "dataplane/features.h"

#include "dataplane/install.h"

static const struct feature *const features[] = {
#define X(name) &name##_feature,
	FEATURES(X)
#undef X
};

#define RUN(hook, ...)                                      \
	for (size_t i = 0; i < G_N_ELEMENTS(features); i++) \
		if (features[i]->hook)                      \
	features[i]->hook(__VA_ARGS__)

void features_start(void)
{
	RUN(start);
}

void features_stop(void)
{
	for (size_t i = G_N_ELEMENTS(features); i-- > 0;)
		if (features[i]->stop)
			features[i]->stop();
}

void features_poll(void)
{
	RUN(poll);
}

/* What one feature builds may change an object that the next one depends on. */
void features_compile(void)
{
	for (size_t i = 0; i < G_N_ELEMENTS(features); i++) {
		if (features[i]->compile)
			features[i]->compile();
		install_settle();
	}
}

uint32_t features_modes(void)
{
	uint32_t modes = 0;

	for (size_t i = 0; i < G_N_ELEMENTS(features); i++)
		if (features[i]->modes)
			modes |= features[i]->modes();
	return modes;
}

void features_publish(struct settings *settings)
{
	RUN(publish, settings);
}

void features_written(void)
{
	RUN(written);
}

void features_tick(void)
{
	RUN(tick);
}
