#include "display.h"

#include "backend.h"

#include <csetjmp>
#include <csignal>
#include <X11/Xlib.h>

static thread_local sigjmp_buf *recovery_point;
static const char *no_display_message, *volatile failure;

const char *display_probe() {
  /* The connection stays open, since an X server resets when its last client leaves, and refuses connections during the
   * reset. */
  static Display *display = XOpenDisplay(nullptr);
  int opcode = 0, event = 0, error = 0;
  no_display_message =
      display && XQueryExtension(display, "GLX", &opcode, &event, &error) ? nullptr : NO_DISPLAY_ADVICE;
  return no_display_message;
}

static void abandon_work(const char *reason) {
  if (!recovery_point)
    return;
  failure = reason;
  siglongjmp(*recovery_point, 1);
}

void display_guard(const std::function<void()> &work) {
  if (failure)
    return;
  XIOErrorHandler io_handler = XSetIOErrorHandler([](Display *) {
    abandon_work("the X display that ParaView was drawing on has closed");
    return 0;
  });
  /* Without a display, heleshaw_pipeline.py refuses the views that a script creates. But ParaView creates some views
   * itself, as in Show(), and then aborts. */
  struct sigaction on_abort = {}, before = {};
  on_abort.sa_handler = [](int) { abandon_work(NO_DISPLAY_ADVICE); };
  sigaction(SIGABRT, no_display_message ? &on_abort : nullptr, &before);
  sigjmp_buf here;
  recovery_point = &here;
  if (sigsetjmp(here, 1) == 0)
    work();
  recovery_point = nullptr;
  sigaction(SIGABRT, &before, nullptr);
  XSetIOErrorHandler(io_handler);
}

const char *display_failure() { return failure; }
