/* The log of warnings: the definition of HsLog, and the core's own operations on it. */
#pragma once

#include "base/archive.h"

#include <heleshaw/error.h>

struct HsLog {
  GPtrArray *topics, *messages; /* one of each for every warning */
  guint n_taken;                /* how many warnings hs_run_take_warning() has handed out */
};

HsLog *log_new(void);
void log_free(HsLog *log);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HsLog, log_free)

/* Gives `log` the warnings of `other`. */
void log_add_all(HsLog *log, const HsLog *other);

/* Forgets all but the first `n` warnings. */
void log_truncate(HsLog *log, guint n);

void log_archive(HsLog *log, Archive *archive);
