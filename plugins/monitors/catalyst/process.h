/* Lending the process to ParaView and to a user's script, and getting it back as it was. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

typedef struct Process Process;

/* Notes the working directory, the signal handlers, the locale and the floating-point environment, then enters
 * `directory`. With `hold_signals`, requests to stop wait until process_restore(). */
Process *process_borrow(const char *directory, gboolean hold_signals, GError **error);
void process_restore(Process *process);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Process, process_restore)

G_END_DECLS
