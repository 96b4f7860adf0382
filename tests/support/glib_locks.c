/* Shows GLib's locks to ThreadSanitizer, which cannot see them, since they use futexes in a library that it has not
 * instrumented. The tests preload this. Each function calls GLib's own, and declares the ordering that it gives. */
#include <dlfcn.h>
#include <glib.h>
#include <sanitizer/tsan_interface.h>

#define IN_GLIB(function) ((__typeof__(&(function)))dlsym(RTLD_NEXT, #function))

void g_mutex_lock(GMutex *mutex) {
  IN_GLIB(g_mutex_lock)(mutex);
  __tsan_acquire(mutex);
}

void g_mutex_unlock(GMutex *mutex) {
  __tsan_release(mutex);
  IN_GLIB(g_mutex_unlock)(mutex);
}

void g_cond_wait(GCond *cond, GMutex *mutex) {
  __tsan_release(mutex);
  IN_GLIB(g_cond_wait)(cond, mutex);
  __tsan_acquire(mutex);
}

gboolean(g_once_init_enter)(volatile void *location) {
  gboolean is_first = IN_GLIB(g_once_init_enter)(location);
  __tsan_acquire((void *)location);
  return is_first;
}

void(g_once_init_leave)(volatile void *location, gsize result) {
  __tsan_release((void *)location);
  IN_GLIB(g_once_init_leave)(location, result);
}

/* The last release of a box comes after all the others, and so after all that their threads did with it. */
static _Thread_local GDestroyNotify clear_box;

static void acquire_and_clear(gpointer box) {
  __tsan_acquire(box);
  if (clear_box)
    clear_box(box);
}

void g_atomic_rc_box_release_full(gpointer mem_block, GDestroyNotify clear_func) {
  __tsan_release(mem_block);
  clear_box = clear_func;
  IN_GLIB(g_atomic_rc_box_release_full)(mem_block, acquire_and_clear);
}
