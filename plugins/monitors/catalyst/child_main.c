/* The program of the child process. It loads the libcatalyst that its argument names, and calls the functions that the
 * monitor requests. It is built without Catalyst's headers. */
#include "protocol.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <glib.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

typedef struct Node Node;

static void *library;

static struct {
  Node *(*create)(void);
  void (*destroy)(Node *node);
  void (*set_text)(Node *node, const char *path, const char *value);
  void (*set_integer)(Node *node, const char *path, gint64 value);
  void (*set_real)(Node *node, const char *path, double value);
  void (*set_external_integers)(Node *node, const char *path, const gint32 *values, gint64 n);
  void (*set_external_reals)(Node *node, const char *path, const double *values, gint64 n);
} conduit;

static void report(const char *word, const char *text) {
  g_autofree char *line = g_strconcat(word, " ", text, NULL);
  send(CHILD_SOCKET, line, strlen(line) + 1, MSG_NOSIGNAL);
}

/* ParaView's own clean-up at exit is skipped, since it needs a display that may be gone by then. */
static void G_GNUC_NORETURN exit_without_cleanup(int status) {
  (void)fflush(NULL);
  _exit(status);
}

static void G_GNUC_NORETURN fail_to_load(void) {
  g_autofree char *message = g_strconcat("cannot load Catalyst: ", dlerror(), NULL);
  report("failure", message);
  exit_without_cleanup(1);
}

/* Catalyst's own functions have the prefix "catalyst_". So do Conduit's, unless Catalyst was built with an external
 * Conduit. */
static void *find_function(const char *name) {
  g_autofree char *prefixed = g_strconcat("catalyst_", name, NULL);
  void *function =
      g_str_has_prefix(name, "conduit_") && !dlsym(library, prefixed) ? dlsym(library, name) : dlsym(library, prefixed);
  if (!function)
    fail_to_load();
  return function;
}

static void load(const char *path) {
  /* Catalyst finds its own folder by looking its functions up among the global ones. */
  if (!(library = dlopen(path, RTLD_LAZY | RTLD_GLOBAL)))
    fail_to_load();
  *(void **)&conduit.create = find_function("conduit_node_create");
  *(void **)&conduit.destroy = find_function("conduit_node_destroy");
  *(void **)&conduit.set_text = find_function("conduit_node_set_path_char8_str");
  *(void **)&conduit.set_integer = find_function("conduit_node_set_path_int64");
  *(void **)&conduit.set_real = find_function("conduit_node_set_path_float64");
  *(void **)&conduit.set_external_integers = find_function("conduit_node_set_path_external_int32_ptr");
  *(void **)&conduit.set_external_reals = find_function("conduit_node_set_path_external_float64_ptr");
}

/* The node points to arrays without copying them, so the request must outlive the node. */
static void set_leaf(Node *node, const char *path, GVariant *value) {
  gsize n = 0;
  if (g_variant_is_of_type(value, G_VARIANT_TYPE_STRING))
    conduit.set_text(node, path, g_variant_get_string(value, NULL));
  else if (g_variant_is_of_type(value, G_VARIANT_TYPE_BYTESTRING))
    conduit.set_text(node, path, g_variant_get_bytestring(value));
  else if (g_variant_is_of_type(value, G_VARIANT_TYPE_INT64))
    conduit.set_integer(node, path, g_variant_get_int64(value));
  else if (g_variant_is_of_type(value, G_VARIANT_TYPE_DOUBLE))
    conduit.set_real(node, path, g_variant_get_double(value));
  else if (g_variant_is_of_type(value, G_VARIANT_TYPE("ai"))) {
    const gint32 *values = g_variant_get_fixed_array(value, &n, sizeof(gint32));
    conduit.set_external_integers(node, path, values, (gint64)n);
  } else {
    const double *values = g_variant_get_fixed_array(value, &n, sizeof(double));
    conduit.set_external_reals(node, path, values, (gint64)n);
  }
}

static gboolean receive(void *data, gsize size) {
  for (char *at = data; size > 0;) {
    ssize_t count = recv(CHILD_SOCKET, at, size, 0);
    if (count <= 0)
      return FALSE;
    at += count;
    size -= count;
  }
  return TRUE;
}

/* Returns NULL once the monitor has closed the socket. */
static GVariant *read_request(void) {
  guint64 size = 0;
  if (!receive(&size, sizeof size))
    return NULL;
  void *data = g_malloc(size);
  g_autoptr(GBytes) bytes = g_bytes_new_take(data, size);
  return receive(data, size) ? g_variant_ref_sink(g_variant_new_from_bytes(G_VARIANT_TYPE(REQUEST_TYPE), bytes, TRUE))
                             : NULL;
}

/* Calls the requested function and reports its status. Returns the Conduit node, which the caller must destroy. */
static Node *serve(GVariant *request) {
  const char *name = NULL, *path = NULL;
  g_autoptr(GVariantIter) leaves = NULL;
  g_variant_get(request, "(&sa{sv})", &name, &leaves);
  Node *node = conduit.create();
  for (GVariant *value; g_variant_iter_loop(leaves, "{&sv}", &path, &value);)
    set_leaf(node, path, value);
  int (*function)(const Node *parameters) = NULL;
  *(void **)&function = find_function(name);
  g_autofree char *status = g_strdup_printf("%d", function(node));
  (void)fflush(NULL);
  report("returned", status);
  return node;
}

int main(int argc, char **argv) {
  if (argc != 2 || fcntl(CHILD_SOCKET, F_SETFD, FD_CLOEXEC) != 0) {
    (void)fputs("Only heleshaw's monitor 'catalyst' starts this program.\n", stderr);
    return 2;
  }
  load(argv[1]);
  /* ParaView's pipeline keeps pointers into a frame's arrays until the next frame arrives, and a script may read the
   * last frame as it finalises. So each request is freed only after the next has been served. */
  GVariant *last_request = NULL;
  Node *last_node = NULL;
  for (GVariant *request; (request = read_request());) {
    Node *node = serve(request);
    if (last_node) {
      conduit.destroy(last_node);
      g_variant_unref(last_request);
    }
    last_node = node;
    last_request = request;
  }
  exit_without_cleanup(0);
}
