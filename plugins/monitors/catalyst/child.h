/* The child process in which Catalyst 2 runs, as the monitor sees it. child_main.c is the child's program. */
#pragma once

#include <heleshaw/monitor.h>

typedef struct Child Child;

/* Starts `command` in the run's folder. */
Child *child_start(const char *const *command, const char *const *environment, const HsFrame *frame, GError **error);
void child_free(Child *child);

/* Sends a request as protocol.h describes it, and consumes a floating reference to the request. If the send fails, the
 * next child_next_report() returns NULL. */
void child_send(Child *child, GVariant *request);

/* The next report, for the caller to free, or NULL if the child has ended. A child that does not answer soon after an
 * interrupt is killed. */
char *child_next_report(Child *child, const HsFrame *frame);

/* Turns what ParaView has logged since the last call into warnings, and copies other text to standard error. */
void child_forward_messages(Child *child, HsLog *log);

/* How the process ended, in words for the user, which the caller frees. */
char *child_describe_exit(Child *child);
