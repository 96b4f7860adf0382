/* The checks that an unbounded fluid's far circle still stands for infinity. */
#pragma once

#include <heleshaw/step.h>

/* Refuses a force or a source that reaches the far circle, and warns if the rim has come too near it. */
gboolean far_field_check(const HsStep *step, GError **error);
