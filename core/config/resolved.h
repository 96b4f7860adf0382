/* From settings back to a tree, in which every default is filled in. */
#pragma once

#include "config/configuration.h"

Node *resolved_tree(const Configuration *config, const HsParam *table, gconstpointer settings);
