/* The X display. ParaView aborts if it finds none, and Xlib exits if it goes away; neither may end a run. */
#pragma once

#include <functional>

/* Returns NULL if there is a display with OpenGL, and otherwise the error message for a script that tries to render. */
const char *display_probe();

/* Runs `work`. If the display fails meanwhile, `work` is abandoned by a long jump, which runs no destructor. Later
 * calls then do nothing, since neither ParaView nor Python can be entered again. */
void display_guard(const std::function<void()> &work);

/* How the display failed, or NULL. */
const char *display_failure();
