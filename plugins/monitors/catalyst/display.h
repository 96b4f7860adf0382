/* The X display. ParaView aborts if it finds none, and Xlib exits if it goes away; neither may end a run. */
#pragma once

#include <functional>

/* Looks, once, for a display with OpenGL. Returns what to tell a script that renders if there is none, or NULL. */
const char *display_probe();

/* Runs `work`, unless the display fails it. `work` is then abandoned where it stood, with no destructor run, and
 * later calls do nothing, since neither ParaView nor Python can be entered again. */
void display_guard(const std::function<void()> &work);

/* How the display failed, or NULL. */
const char *display_failure();
