/* The inside of HsLog, and spelling suggestions for messages. */
#pragma once

#include <heleshaw/error.h>

struct HsLog {
  GPtrArray *topics, *messages;
  guint n_taken;
};

HsLog *log_new(void);
void log_free(HsLog *log);

/* The end of a message about the unknown `name`: the nearest of `names` if one is near, and all of them. */
char *suggest_name(const char *name, const GPtrArray *names);
