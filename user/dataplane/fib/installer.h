/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/* How each kind of object gets into the maps. */
#pragma once

#include "maps/ref.h"
#include "model/model.h"

/* What an object may depend on, other than through its ways. */
enum topic {
	TOPIC_NONE,
	TOPIC_LINKS,	 /* which link has a name, and which table a link or a VRF has */
	TOPIC_ADDRESSES, /* of this host */
	TOPIC_IP_RULES,	 /* which tables have a chain of them */
	TOPIC_SRV6,
	TOPIC_MPLS,
	TOPIC_DOMAIN,
	TOPIC_KEYS,
	TOPIC_STRUCTURES, /* of SIDs, which locators have too */
	TOPIC_MEMBERS,	  /* of bridges */
	TOPIC_MAIN_ROUTES,
	TOPIC_POLICIES, /* which there are */
	TOPIC_TOPOLOGY,
	TOPIC_COUNT,
};

/* Every member is optional. */
struct installer {
	/* Refuses what the kernel's present state rules out. */
	bool (*check)(const struct object *object, GError **error);
	/* Also updates: `installed` may be that of an earlier call, or of the object replaced. */
	void (*install)(struct object *object);
	void (*uninstall)(struct object *object);
	char *(*inactive)(const struct object *object);
	enum topic announces; /* whenever one of its objects comes, changes or goes */
	bool counted;	      /* `installed` begins with a struct match */
	bool stands_by;	      /* to be inactive is often its purpose, and worth no warning */
};

#define X(id, name, how, ...) extern const struct installer how##_installer;
KINDS(X)
#undef X

/* The configuration being installed. */
const struct model *installed_model(void);
/* Has the object that is being installed installed again, when `topic` next changes. */
void installer_follow(enum topic topic);
void installer_announce(enum topic topic);
/* Has an object installed again, once the present changes are in. */
void installer_again(const struct object *object);
/* For an object that exists, and whose `installed` begins with the reference to it. */
ref_t installed_ref(enum kind kind, const char *name);

/* Names an object alike in every run of the daemon. */
uint64_t object_identity(const struct object *object);
/* Names a part of what `identity` names. */
uint64_t identity_with(uint64_t identity, const void *bytes, size_t size);

/* The rest is for dataplane/install.c, which knows the installer of each kind. */
void installer_start(const struct model *model);
void installer_stop(void);
void installer_install(const struct installer *installer, struct object *object);
void installer_uninstall(const struct installer *installer, struct object *object);
/* An object is about to be replaced, and must not be installed again. */
void installer_forget(const struct object *object);
/* Of struct object: those that must be installed again. The caller frees the list. */
GList *installer_stale(void);
