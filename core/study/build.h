/* Building a study from its tree: bind the keys, trace the shapes, work out the defaults, set up the plugins. */
#pragma once

#include "config/node.h"

#include <heleshaw/study.h>

/* Takes ownership of `root`. `path` is the file that it came from. The study's `analysis` is not checked here, but in
 * study_resolve(). */
HsStudy *study_build(const char *path, Node *root, int program_orders, GError **error);
