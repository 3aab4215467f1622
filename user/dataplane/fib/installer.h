/* SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only */
/*
 * How each kind of object gets into the maps. An installer turns an object of the model into
 * forwarding nodes and claims, and keeps its state in the object's `installed`.
 *
 * Changes in the forwarding graph reach an object by themselves. For anything else that it reads,
 * the installer follows a topic, and is run again when that topic is announced.
 */
#pragma once

#include "maps/ref.h"
#include "model/model.h"

/* What an object may depend on, other than through its forwarding nodes. */
enum topic {
	TOPIC_NONE,
	TOPIC_LINKS,	 /* which link has a name, and which table a link or a VRF has */
	TOPIC_ADDRESSES, /* the addresses of this host */
	TOPIC_IP_RULES,	 /* which tables have a chain of ip rules */
	TOPIC_SRV6,
	TOPIC_MPLS,
	TOPIC_DOMAIN,
	TOPIC_KEYS,
	TOPIC_STRUCTURES, /* the structures of SIDs, including those of locators */
	TOPIC_MEMBERS,	  /* the members of bridges */
	TOPIC_MAIN_ROUTES,
	TOPIC_POLICIES, /* which policies exist */
	TOPIC_TOPOLOGY,
	TOPIC_COUNT,
};

/* Every member is optional. */
struct installer {
	/* Refuses what the kernel's present state rules out. */
	bool (*check)(const struct object *object, GError **error);
	/*
	 * This also updates: `installed` may be left from an earlier call, or from the object that
	 * this one replaces.
	 */
	void (*install)(struct object *object);
	void (*uninstall)(struct object *object);
	/* Says why the object does not forward, in a new string; or returns NULL. */
	char *(*inactive)(const struct object *object);
	enum topic announces; /* whenever one of its objects comes, changes or goes */
	bool counted;	      /* `installed` begins with a struct match */
	bool stands_by;	      /* it is often inactive on purpose, which earns no warning */
};

#define X(id, name, how, ...) extern const struct installer how##_installer;
KINDS(X)
#undef X

/* The configuration being installed. */
const struct model *installed_model(void);
/* The object that is now being installed will be installed again when `topic` is announced. */
void installer_follow(enum topic topic);
void installer_announce(enum topic topic);
/* Has an object installed again, once the present changes are in. */
void installer_again(const struct object *object);
/* For an object that exists, and whose `installed` begins with the reference to it. */
ref_t installed_ref(enum kind kind, const char *name);

/* A hash that identifies an object, and is the same in every run of the daemon. */
uint64_t object_identity(const struct object *object);
/* Derives the identity of a part of an object, such as one segment list of a path. */
uint64_t identity_with(uint64_t identity, const void *bytes, size_t size);

/* The rest is for dataplane/install.c, which knows the installer of each kind. */
void installer_start(const struct model *model);
void installer_stop(void);
void installer_install(const struct installer *installer, struct object *object);
void installer_uninstall(const struct installer *installer, struct object *object);
/* An object is about to be replaced, and must not be installed again. */
void installer_forget(const struct object *object);
/* Returns the objects that must be installed again. The caller frees the list. */
GList *installer_stale(void);
