#include "child.h"

#include "backend.h"
#include "protocol.h"

#include <errno.h>
#include <gio/gio.h>
#include <glib/gstdio.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

/* After an interrupt, the child has GRACE_MILLISECONDS to answer before it is killed. The limit is needed because a
 * child that a Live client has paused would never answer. */
enum { POLL_MILLISECONDS = 50, GRACE_MILLISECONDS = 3000 };

struct Child {
  GSubprocess *process;
  int socket;
  int messages; /* an unlinked temporary file that holds the child's standard error */
  off_t messages_read;
  GString *unread; /* what has come from the socket and is not yet reported */
  gboolean lacks_display;
};

/* The run decides when ParaView stops, so the child gets its own process group, which Ctrl-C does not reach. The child
 * is killed if its parent dies. */
static void detach(gpointer unused) {
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
}

static int open_unlinked_file(GError **error) {
  g_autofree char *path = NULL;
  int descriptor = g_file_open_tmp("heleshaw-XXXXXX", &path, error);
  if (descriptor >= 0)
    g_unlink(path);
  return descriptor;
}

Child *child_start(const char *const *command, const char *const *environment, const HsFrame *frame, GError **error) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
    hs_fail(error, HS_ERROR_FAILED, "cannot make a socket for ParaView: %s", g_strerror(errno));
    return NULL;
  }
  Child *child = g_new(Child, 1);
  *child = (Child){.socket = ends[0], .messages = open_unlinked_file(error), .unread = g_string_new(NULL)};
  g_autoptr(GSubprocessLauncher) launcher = g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_NONE);
  g_subprocess_launcher_take_fd(launcher, ends[1], CHILD_SOCKET);
  if (child->messages >= 0) {
    g_subprocess_launcher_take_stderr_fd(launcher, dup(child->messages));
    g_subprocess_launcher_set_environ(launcher, (char **)environment);
    g_subprocess_launcher_set_cwd(launcher, frame->directory);
    g_subprocess_launcher_set_child_setup(launcher, detach, NULL, NULL);
    child->process = g_subprocess_launcher_spawnv(launcher, command, error);
  }
  if (!child->process)
    g_clear_pointer(&child, child_free);
  return child;
}

/* The child ends when its socket closes. */
void child_free(Child *child) {
  close(child->socket);
  if (child->process) {
    g_subprocess_wait(child->process, NULL, NULL);
    g_object_unref(child->process);
  }
  if (child->messages >= 0)
    close(child->messages);
  g_string_free(child->unread, TRUE);
  g_free(child);
}

static void send_all(const Child *child, const char *data, gsize size) {
  while (size > 0) {
    ssize_t count = send(child->socket, data, size, MSG_NOSIGNAL);
    if (count < 0 && errno != EINTR)
      return;
    data += MAX(count, 0);
    size -= MAX(count, 0);
  }
}

void child_send(Child *child, GVariant *request) {
  g_autoptr(GVariant) owned = g_variant_ref_sink(request);
  guint64 size = g_variant_get_size(owned);
  send_all(child, (const char *)&size, sizeof size);
  send_all(child, g_variant_get_data(owned), size);
}

char *child_next_report(Child *child, const HsFrame *frame) {
  for (int waited = 0; strlen(child->unread->str) == child->unread->len;) {
    if (poll(&(struct pollfd){.fd = child->socket, .events = POLLIN}, 1, POLL_MILLISECONDS) <= 0) {
      if (g_atomic_int_get(frame->interrupted) && (waited += POLL_MILLISECONDS) >= GRACE_MILLISECONDS) {
        g_subprocess_force_exit(child->process);
        return NULL;
      }
      continue;
    }
    char bytes[4096];
    ssize_t count = recv(child->socket, bytes, sizeof bytes, 0);
    if (count <= 0)
      return NULL;
    g_string_append_len(child->unread, bytes, count);
  }
  char *report = g_strdup(child->unread->str);
  g_string_erase(child->unread, 0, (gssize)strlen(report) + 1);
  return report;
}

static char *take_messages(Child *child) {
  GString *text = g_string_new(NULL);
  char bytes[4096];
  for (ssize_t count; (count = pread(child->messages, bytes, sizeof bytes, child->messages_read)) > 0;) {
    g_string_append_len(text, bytes, count);
    child->messages_read += count;
  }
  return g_string_free(text, FALSE);
}

void child_forward_messages(Child *child, HsLog *log) {
  g_autofree char *text = take_messages(child);
  /* From version 6 on, ParaView warns of a missing display and then draws without one. So a complaint about the display
   * explains an exit only if the two come in the same call. */
  g_autoptr(GRegex) display = g_regex_new("X server|X connection|XIO:|OpenGL|EGL|OSMesa", G_REGEX_RAW, 0, NULL);
  child->lacks_display = FALSE;
  /* A line of ParaView's log is "(time) [thread] file:line LEVEL| message". */
  g_autoptr(GRegex) pattern = g_regex_new("(\\S+:[0-9]+) +(?:ERR|WARN|FATL)\\| (.*)", G_REGEX_RAW, 0, NULL);
  g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
  for (char **line = lines; *line; line++) {
    g_autoptr(GMatchInfo) match = NULL;
    if (g_regex_match(display, *line, 0, NULL))
      child->lacks_display |= !strstr(*line, " WARN| ");
    else if (g_regex_match(pattern, *line, 0, &match)) {
      g_autofree char *place = g_match_info_fetch(match, 1), *message = g_match_info_fetch(match, 2);
      backend_forward_message(log, place, message);
    } else if (**line && !child->lacks_display)
      (void)fprintf(stderr, "%s\n", *line);
  }
}

char *child_describe_exit(Child *child) {
  shutdown(child->socket, SHUT_RDWR);
  g_subprocess_wait(child->process, NULL, NULL);
  if (child->lacks_display)
    return g_strdup(NO_DISPLAY_ADVICE);
  if (g_subprocess_get_if_signaled(child->process))
    return g_strdup_printf("ParaView was ended by signal %d (%s)", g_subprocess_get_term_sig(child->process),
                           g_strsignal(g_subprocess_get_term_sig(child->process)));
  return g_strdup_printf("ParaView exited with status %d", g_subprocess_get_exit_status(child->process));
}
