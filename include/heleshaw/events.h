/* Reading back a run's events.csv. */
#pragma once

#include <heleshaw/error.h>
#include <heleshaw/vec2.h>

G_BEGIN_DECLS

/* One row of events.csv: a change of topology. Later releases may append members. */
typedef struct {
  double time;
  char *kind;
  HsVec2 place;
  GArray *before, *after; /* ints: the numbers of the drops involved, before and after the event */
} HsEvent;

/* The HsEvents of the run in a results folder. An incomplete row is skipped, and a folder without the file has no
 * events. Free with g_ptr_array_unref(). */
GPtrArray *hs_events_read(const char *directory);

G_END_DECLS
