/* The detection of a neck that collapses in a finite time. */
#pragma once

#include "base/archive.h"
#include "events/event.h"

/* How the narrowest neck has been thinning, by the times at which its width halved. */
typedef struct {
  double start;        /* the time at which the neck began to thin */
  double width, time;  /* at the last halving, or else at `start`; the width is 0 if there is no neck */
  double halving_time; /* the duration of the last halving; 0 if there has been none */
  double speed_up;     /* the duration of the halving before the last, over `halving_time` */
  gint64 n_speed_ups;  /* successive halvings that were each clearly quicker than the one before */
} NeckHistory;

void neck_archive(NeckHistory *history, Archive *archive);

/* Updates the history of the narrowest neck. Fails with HS_ERROR_STOPPED if that neck is collapsing, and the time that
 * remains until it closes is negligible. */
gboolean neck_follow(NeckHistory *history, const AcceptedStep *step, const HsIndicators *indicators, GError **error);
