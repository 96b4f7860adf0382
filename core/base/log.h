/* The inside of HsLog, and spelling suggestions for messages. */
#pragma once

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

/* The end of a message about the unknown `name`: the nearest of `names` if one is near, and all of them. */
char *suggest_name(const char *name, const GPtrArray *names);
