/* Saving and restoring the process-wide state that ParaView or a user's script may change. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

typedef struct ProcessState ProcessState;

/* Saves the working directory, the signal handlers, the locale and the floating-point environment, then enters
 * `directory`. With `hold_signals`, SIGINT, SIGTERM and SIGHUP are blocked until process_restore(). */
ProcessState *process_save_and_enter(const char *directory, gboolean hold_signals, GError **error);
void process_restore(ProcessState *process);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(ProcessState, process_restore)

G_END_DECLS
