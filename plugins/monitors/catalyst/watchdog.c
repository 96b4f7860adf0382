#include "watchdog.h"

#include <netinet/in.h>
#include <sys/socket.h>

enum { POLL_MICROSECONDS = 50000 };

struct Watchdog {
  int port;
  const gint *interrupted;
  GAsyncQueue *stop_requests;
  GThread *thread;
};

/* ParaView exposes its socket only after the handshake, which can also stall. So the socket is found among the
 * process's file descriptors, by the port of its peer. */
static void shut_down_sockets_to(int port) {
  g_autoptr(GDir) descriptors = g_dir_open("/proc/self/fd", 0, NULL);
  for (const char *name; descriptors && (name = g_dir_read_name(descriptors));) {
    int descriptor = (int)g_ascii_strtoll(name, NULL, 10);
    struct sockaddr_in peer = {0};
    socklen_t size = sizeof peer;
    if (getpeername(descriptor, (struct sockaddr *)&peer, &size) == 0 && peer.sin_family == AF_INET &&
        g_ntohs(peer.sin_port) == port)
      shutdown(descriptor, SHUT_RDWR);
  }
}

static gpointer watch(gpointer data) {
  const Watchdog *watchdog = data;
  while (!g_async_queue_timeout_pop(watchdog->stop_requests, POLL_MICROSECONDS))
    if (g_atomic_int_get(watchdog->interrupted))
      shut_down_sockets_to(watchdog->port);
  return NULL;
}

Watchdog *watchdog_start(int port, const gint *interrupted) {
  Watchdog *watchdog = g_new(Watchdog, 1);
  *watchdog = (Watchdog){port, interrupted, g_async_queue_new()};
  watchdog->thread = g_thread_new("catalyst-watch", watch, watchdog);
  return watchdog;
}

void watchdog_stop(Watchdog *watchdog) {
  g_async_queue_push(watchdog->stop_requests, watchdog);
  g_thread_join(watchdog->thread);
  g_async_queue_unref(watchdog->stop_requests);
  g_free(watchdog);
}
