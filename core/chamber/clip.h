/* Clipping curves to a chamber, and closing the clipped arcs into loops along its walls. */
#pragma once

#include "chamber/chamber.h"

/* Adds the parts of a path that are inside the chamber. One that runs along a wall is not. */
void arcs_add_clipped(GArray *arcs, const Chamber *chamber, Path *path);

/* A part of a loop: an arc, or a part of a piece of wall. */
typedef struct {
  Span span;
  int arc, section; /* one of them is -1 */
} LoopPart;

/* Closes the arcs along the walls, and returns a GArray of Run for each loop. A wall that no arc meets is a loop of its
 * own if `wet` says so. There are no loops if starts and ends do not alternate along a wall.  */
GPtrArray *arcs_close(const GArray *arcs, const Chamber *chamber, const gboolean *wet);
