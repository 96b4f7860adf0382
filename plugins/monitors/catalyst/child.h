/* The host's process, from the monitor's side. */
#pragma once

#include <heleshaw/monitor.h>

typedef struct Child Child;

/* Starts `command` in the run's folder. */
Child *child_start(const char *const *command, const char *const *environment, const HsFrame *frame, GError **error);
void child_free(Child *child);

/* Sends a request as host.h describes it, and takes a floating one over. A failure shows at the next report. */
void child_send(Child *child, GVariant *request);

/* The next report, for the caller to free, or NULL if the process has ended. Soon after an interrupt it is killed. */
char *child_next_report(Child *child, const HsFrame *frame);

/* Makes warnings of what ParaView has logged since the last call, and passes other text on to standard error. */
void child_pass_on_messages(Child *child, HsLog *log);

/* How the process ended, in words for the user, which the caller frees. */
char *child_ending(Child *child);
