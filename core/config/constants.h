/* The named numbers that every formula of a study can use. A list of them is an HsList of Constant. */
#pragma once

#include "config/configuration.h"

typedef struct {
  const char *name;
  double value;
  gboolean used; /* by some formula */
} Constant;

/* Reads the map of constants. */
gboolean constants_bind(Configuration *config, const Node *map, HsList *constants, GError **error);

/* NULL if there is none of this name. */
Constant *constants_find(HsList constants, const char *name);

/* Warns of each constant that no formula uses, since sweeping it would change nothing. */
void constants_check_use(HsList constants, HsLog *log);

/* Refuses a name that cannot be a variable of a formula. The error does not give the name's place in the study. */
gboolean check_variable_name(const char *name, GError **error);
