/* Errors and warnings. The library never prints and never exits: it reports through these. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

#define HS_ERROR (hs_error_quark())
GQuark hs_error_quark(void);

typedef enum {
  HS_ERROR_INPUT,   /* a study, input file, plugin or output folder is refused; nothing was written */
  HS_ERROR_STEP,    /* recoverable: the core discards the trial step and tries a shorter one */
  HS_ERROR_FAILED,  /* the run cannot go on */
  HS_ERROR_OUTPUT,  /* a result could not be written */
  HS_ERROR_STOPPED, /* the physics ended the run; its results stand */
} HsErrorCode;

/* Sets `error` and returns FALSE. */
gboolean hs_fail(GError **error, HsErrorCode code, const char *format, ...) G_GNUC_PRINTF(3, 4);

/* The warnings of a run, which are shown to the user and listed in summary.json. */
typedef struct HsLog HsLog;

/* Only the first warning on each `topic` is kept, so a plugin may raise it at every step. */
void hs_warn(HsLog *log, const char *topic, const char *format, ...) G_GNUC_PRINTF(3, 4);

G_END_DECLS
