/* Tracing a study's shapes into outlines, and the checks that every outline gets. */
#pragma once

#include "chamber/chamber.h"

#include <heleshaw/shape.h>
#include <heleshaw/study.h>

/* Adds the loops of a list of shapes to an outline, and closes it. With `outside`, the fluid is outside the loops. */
gboolean study_trace(HsStudy *study, HsList shapes, gboolean outside, HsOutline *outline, GError **error);

/* Refuses a shape of the outline that lies wholly outside the chamber, and warns of one that loses some of its
 * loops so. */
gboolean study_check_within(const HsStudy *study, const HsOutline *outline, const Chamber *chamber, GError **error);

/* The run warns if a curve's area differs by this fraction from that of the polygon through its points. */
static const double NOTABLE_AREA_CHANGE = 0.01;
