/* Limits on input, far above real use. docs/study.md lists them. */
#pragma once

enum {
  MAX_STUDY_BYTES = 1 << 20,
  MAX_NESTING = 32,
  MAX_KEYS = 256,
  MAX_STUDY_VALUES = 100000,     /* after aliases are expanded */
  MAX_EXPANDED_BYTES = 16 << 20, /* of text, after aliases are expanded */
  MAX_LIST_ITEMS = 1000,
  MAX_CASES = 10000,
  MAX_OUTLINE_BYTES = 64 << 20,
  MAX_OUTLINE_POINTS = 1000000, /* in one file */
  MAX_TRACED_POINTS = 10000000, /* of all the shapes together */
  MAX_LOOPS = 1000,
  MAX_RIM_NODES = 100000,
  MAX_NODES = 2000000,
  MAX_FRAMES = 100000,
  MAX_FIXED_STEPS = 1000000000,
};

/* A run warns that something is unresolved when its local error is this many times the accuracy. */
static const double UNRESOLVED_OVER_ACCURACY = 10;
/* A run warns when its error may be this many times its accuracy. */
static const double FAR_ABOVE_ACCURACY = 100;

/* The smallest `accuracy` and the smallest tolerance on time steps that a study may have. */
static const double FINEST_ACCURACY = 1e-10, FINEST_TOLERANCE = 1e-12;
