/* Clipping curves to a chamber, and closing the clipped arcs into loops along its walls. */
#pragma once

#include "chamber/chamber.h"

/* Adds the parts of a path that are inside the chamber. A part that runs along a wall counts as outside. */
void arcs_add_clipped(GArray *arcs, const Chamber *chamber, Path *path);

/* A part of a loop: an arc of the free rim, or a part of a section of wall. */
typedef struct {
  Span span;
  int arc, section; /* the index of that arc or section; the other is -1 */
} LoopPart;

/* Closes the arcs along the walls, and returns a GArray of LoopPart for each loop. A wall that no arc meets is a loop
 * of its own if `wet[wall]` is set. There are no loops if the starts and ends of arcs do not alternate along a wall. */
GPtrArray *arcs_close(const GArray *arcs, const Chamber *chamber, const gboolean *wet);
