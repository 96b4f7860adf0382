/* Whether the laws of a step make a well-posed problem. One that is ill-posed has ripples that grow the faster the
 * shorter they are, so no mesh converges. */
#pragma once

#include <heleshaw/step.h>

/* The code of the error that ends a run whose problem has become ill-posed. It asks for a shorter step until the step
 * is short, so that the end is timed closely, and so that a mere overshoot does not end the run. */
HsErrorCode ill_posed_code(const HsStep *step);

/* Judges the laws at the flow about which they were linearised. */
gboolean posedness_check(const HsStep *step, GError **error);
