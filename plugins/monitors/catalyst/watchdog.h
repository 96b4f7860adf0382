/* ParaView waits in recv(), with no time limit, for a Live client that has paused the run or has stalled.
 * A watchdog is a thread that ends this wait when the user interrupts the run, by shutting down the client's socket. */
#pragma once

#include <glib.h>

G_BEGIN_DECLS

typedef struct Watchdog Watchdog;

Watchdog *watchdog_start(int port, const gint *interrupted);
void watchdog_stop(Watchdog *watchdog);

G_END_DECLS
