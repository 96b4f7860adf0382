/* A neck that collapses in a finite time. */
#pragma once

#include "base/archive.h"
#include "events/event.h"

/* How the narrowest neck has been thinning, by the times at which its width halved. */
typedef struct {
  double start;        /* the time at which it began to thin */
  double width, time;  /* at the last halving, or when it last was wider; the width is 0 if there is no neck */
  double halving_time; /* that the last halving took; 0 if there has been none */
  double speed_up;     /* the time of the halving before, over that one */
  gint64 n_speed_ups;  /* successive halvings that were each clearly quicker than the one before */
} NeckHistory;

void neck_archive(NeckHistory *history, Archive *archive);

/* Follows the narrowest neck. One that is collapsing, and has all but done so, is an HS_ERROR_STOPPED. */
gboolean neck_follow(NeckHistory *history, const AcceptedStep *step, const HsIndicators *indicators, GError **error);
