#include "display.h"

#include "backend.h"

#include <csetjmp>
#include <csignal>
#include <X11/Xlib.h>

static thread_local sigjmp_buf *way_out;
static const char *lack, *volatile failure;

const char *display_probe() {
  /* It stays open, since an X server resets when its last client leaves and turns away those who come meanwhile. */
  static Display *display = XOpenDisplay(nullptr);
  int opcode = 0, event = 0, error = 0;
  lack = display && XQueryExtension(display, "GLX", &opcode, &event, &error) ? nullptr : NO_DISPLAY_ADVICE;
  return lack;
}

static void leave(const char *reason) {
  if (!way_out)
    return;
  failure = reason;
  siglongjmp(*way_out, 1);
}

void display_guard(const std::function<void()> &work) {
  if (failure)
    return;
  XIOErrorHandler io_handler = XSetIOErrorHandler([](Display *) {
    leave("the X display that ParaView was drawing on has closed");
    return 0;
  });
  /* heleshaw_pipeline.py refuses the views that it sees made, but ParaView makes some for itself, as in Show(). */
  struct sigaction on_abort = {}, before = {};
  on_abort.sa_handler = [](int) { leave(NO_DISPLAY_ADVICE); };
  sigaction(SIGABRT, lack ? &on_abort : nullptr, &before);
  sigjmp_buf here;
  way_out = &here;
  if (sigsetjmp(here, 1) == 0)
    work();
  way_out = nullptr;
  sigaction(SIGABRT, &before, nullptr);
  XSetIOErrorHandler(io_handler);
}

const char *display_failure() { return failure; }
