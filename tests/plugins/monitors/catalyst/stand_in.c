/* A stand-in for libcatalyst, written from its documented interface. Each call adds a line of JSON to calls.jsonl: the
 * function's name and its node's leaves by path. Lent arrays are read only then, as ParaView reads them.
 *
 * With OUTSIDE_CONDUIT, Conduit's functions have no prefix. With PYTHON_PROGRAM, each call also goes to stand_in.py. */
#ifdef PYTHON_PROGRAM
#include <Python.h>
#endif
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef OUTSIDE_CONDUIT
#define CONDUIT(name) conduit_node_##name
#else
#define CONDUIT(name) catalyst_conduit_node_##name
#endif

typedef struct Leaf {
  struct Leaf *next;
  char *path, *text;
  double number;
  const int32_t *integers;
  const double *reals;
  int64_t n;
} Leaf;

typedef struct {
  Leaf *first;
} Node;

Node *CONDUIT(create)(void) { return calloc(1, sizeof(Node)); }

void CONDUIT(destroy)(Node *node) {
  for (Leaf *leaf = node->first, *next; leaf; leaf = next) {
    next = leaf->next;
    free(leaf->path);
    free(leaf->text);
    free(leaf);
  }
  free(node);
}

static void add(Node *node, const char *path, Leaf leaf) {
  leaf.next = node->first;
  leaf.path = strdup(path);
  node->first = malloc(sizeof leaf);
  *node->first = leaf;
}

void CONDUIT(set_path_char8_str)(Node *node, const char *path, const char *text) {
  add(node, path, (Leaf){0});
  node->first->text = strdup(text);
}
void CONDUIT(set_path_int64)(Node *node, const char *path, int64_t n) { add(node, path, (Leaf){.number = (double)n}); }
void CONDUIT(set_path_float64)(Node *node, const char *path, double x) { add(node, path, (Leaf){.number = x}); }
void CONDUIT(set_path_external_int32_ptr)(Node *node, const char *path, const int32_t *values, int64_t n) {
  add(node, path, (Leaf){.integers = values, .n = n});
}
void CONDUIT(set_path_external_float64_ptr)(Node *node, const char *path, const double *values, int64_t n) {
  add(node, path, (Leaf){.reals = values, .n = n});
}

static void write_value(FILE *file, const Leaf *leaf) {
  if (leaf->text)
    (void)fprintf(file, "\"%s\"", leaf->text);
  else if (leaf->n == 0)
    (void)(isnan(leaf->number) ? fputs("NaN", file) : fprintf(file, "%.17g", leaf->number));
  for (int64_t i = 0; i < leaf->n; i++)
    (void)fprintf(file, leaf->reals ? "%s%.16e%s" : "%s%.0f%s", i ? "," : "[",
                  leaf->reals ? leaf->reals[i] : leaf->integers[i], i + 1 < leaf->n ? "" : "]");
}

static int pass_on(void) {
#ifdef PYTHON_PROGRAM
  if (!Py_IsInitialized()) {
    PyConfig config;
    PyConfig_InitPythonConfig(&config);
    PyConfig_SetBytesString(&config, &config.program_name, PYTHON_PROGRAM);
    Py_InitializeFromConfig(&config);
  }
  return PyRun_SimpleString("import stand_in; stand_in.serve_last_call()") == 0 ? 0 : 1;
#else
  return 0;
#endif
}

/* STAND_IN_FAULT=FUNCTION makes that function refuse its node, and "abort" makes the first frame crash. */
static int record(const char *function, const Node *node) {
  enum { INVALID_NODE = 100 };
  FILE *file = fopen("calls.jsonl", "ae");
  if (!file)
    return 1;
  (void)fprintf(file, "{\"function\": \"%s\"", function);
  for (const Leaf *leaf = node->first; leaf; leaf = leaf->next) {
    (void)fprintf(file, ", \"%s\": ", leaf->path);
    write_value(file, leaf);
  }
  (void)fputs("}\n", file);
  (void)fclose(file);
  const char *fault = getenv("STAND_IN_FAULT");
  if (fault && strcmp(fault, "abort") == 0 && strcmp(function, "execute") == 0)
    abort();
  return fault && strcmp(fault, function) == 0 ? INVALID_NODE : pass_on();
}

int catalyst_initialize(const Node *node) { return record("initialize", node); }
int catalyst_execute(const Node *node) { return record("execute", node); }
int catalyst_finalize(const Node *node) { return record("finalize", node); }
