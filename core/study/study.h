/* A resolved study: its settings, and the parts that follow from them. Other modules are given the parts that they
 * need. Only those that start, store, vary or verify a whole run see this structure. */
#pragma once

#include "adaptation/policy.h"
#include "model/setup.h"
#include "outline/domain.h"
#include "study/settings.h"

#include <heleshaw/study.h>

struct HsStudy {
  Configuration config;
  Settings settings;
  Model model;
  InitialDomain domain;
  Method method;
  MeshPolicy mesh_policy;
  Mesh *first_mesh;     /* NULL if the study gives the count of rim nodes; the mesh is then made on demand */
  int program_orders;   /* the orders of element that the program honours */
  char **order_held_by; /* the plugins that keep the order below what the accuracy would choose; NULL if none does */
};

static inline gboolean study_has_analysis(const HsStudy *study) { return study->settings.analysis.eigenvalues > 0; }

/* The node of the study's file at a dotted key, for a message to point at. */
static inline const Node *study_node(const HsStudy *study, const char *key) {
  return configuration_node(&study->config, key);
}

/* What one of the study's plugins is given while it is set up. */
HsSetup study_setup(HsStudy *study, Instance *instance);

void study_set_directory(HsStudy *study, const char *directory);

/* The settings as a tree. */
Node *study_to_node(const HsStudy *study);

/* The names of the study's plugins for which `holds(plugin, argument)` is true, and then `last` unless that is NULL.
 * Returns NULL for an empty list. */
char **study_list_plugins(const HsStudy *study, gboolean (*holds)(const HsPlugin *, int), int argument,
                          const char *last);

/* The names of the plugins that take part in a substep and are not thread-safe, or NULL if there are none. */
char **study_thread_objectors(const HsStudy *study);
