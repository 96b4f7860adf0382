/* Resolving a study: building it, and checking it as a whole. */
#pragma once

#include "config/node.h"

#include <heleshaw/study.h>

/* Takes ownership of `root`. `path` is the file that it came from. */
HsStudy *study_resolve(const char *path, Node *root, int program_orders, GError **error);
