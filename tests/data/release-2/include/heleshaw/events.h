/* Reading back a run's events.csv. */
#pragma once

#include <heleshaw/error.h>
#include <heleshaw/vec2.h>

G_BEGIN_DECLS

/* Later releases may append members. */
typedef struct {
  double time;
  char *kind;
  HsVec2 place;
  GArray *before, *after; /* ints: the numbers of drops */
} HsEvent;

/* The HsEvents of the run in a results folder. A row that is not whole is passed over, and a folder without the file
 * has none. Free with g_ptr_array_unref(). */
GPtrArray *hs_events_read(const char *directory);

G_END_DECLS
