/* The inside of HsLog. */
#pragma once

#include "base/archive.h"

#include <heleshaw/error.h>

struct HsLog {
  GPtrArray *topics, *messages;
  guint n_taken;
};

HsLog *log_new(void);
void log_free(HsLog *log);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HsLog, log_free)

/* Gives `log` the warnings of `other`. */
void log_add_all(HsLog *log, const HsLog *other);

/* Forgets all but the first `n` warnings. */
void log_truncate(HsLog *log, guint n);

void log_archive(HsLog *log, Archive *archive);
