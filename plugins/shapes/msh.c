#include "msh.h"

#include <heleshaw/text.h>
#include <string.h>

/* Gmsh's numbers for the types of element that are accepted. */
enum { POINT = 15, LINE = 1, QUADRATIC_LINE = 8, TRIANGLE = 2, QUADRATIC_TRIANGLE = 9 };
/* Just under 2^53, up to which a double holds every integer. */
static const double MAX_EXACT_INTEGER = 9e15;
/* The largest range of z in a plane mesh, relative to the mesh's extent in x and y. */
static const double PLANE_TOLERANCE = 1e-9;

/* After the first failure every read gives zero, so loops need test only `failed`. No allocation takes its size from a
 * count in the file, which may be wrong. */
typedef struct {
  const char *name, *start, *at, *end;
  gboolean binary, version_4, failed;
  GHashTable *indices;        /* from a node's tag, to its index plus one */
  GHashTable *seen_triangles; /* keyed by their three vertices */
  double min_z, max_z;
  Msh *msh;
  GError **error;
} Reader;

static void G_GNUC_PRINTF(2, 3) refuse(Reader *reader, const char *format, ...) {
  if (reader->failed)
    return;
  reader->failed = TRUE;
  va_list arguments;
  va_start(arguments, format);
  g_autofree char *message = g_strdup_vprintf(format, arguments);
  va_end(arguments);
  int line = 1;
  for (const char *c = reader->start; c < reader->at; c++)
    line += *c == '\n';
  hs_fail(reader->error, HS_ERROR_INPUT, "%s:%d: %s", reader->name, line, message);
}

typedef struct {
  char text[64];
} Word;

static Word read_word(Reader *reader) {
  Word word = {""};
  while (reader->at < reader->end && g_ascii_isspace(*reader->at))
    reader->at++;
  for (gsize n = 0; reader->at < reader->end && !g_ascii_isspace(*reader->at); reader->at++)
    if (n < sizeof word.text - 1)
      word.text[n++] = g_ascii_isprint(*reader->at) ? *reader->at : '?';
  return word;
}

static void finish_line(Reader *reader) {
  const char *end = memchr(reader->at, '\n', reader->end - reader->at);
  reader->at = end ? end + 1 : reader->end;
}

static double read_text_number(Reader *reader) {
  Word word = read_word(reader);
  double value = 0;
  if (!hs_parse_number(word.text, &value))
    refuse(reader, *word.text ? "'%s' is not a finite number" : "the file ends too soon%s", word.text);
  return reader->failed ? 0 : value;
}

static void read_bytes(Reader *reader, void *value, gsize size) {
  if ((gsize)(reader->end - reader->at) < size)
    refuse(reader, "the file ends too soon");
  if (!reader->failed) {
    memcpy(value, reader->at, size);
    reader->at += size;
  }
}

static double read_real(Reader *reader) {
  double value = 0;
  if (!reader->binary)
    return read_text_number(reader);
  read_bytes(reader, &value, sizeof value);
  if (!isfinite(value))
    refuse(reader, "a coordinate is not finite");
  return reader->failed ? 0 : value;
}

/* How a binary file stores an integer: as text, in 4 bytes or in 8 bytes. A text file stores every integer as text. */
typedef enum { AS_TEXT, AS_INT, AS_SIZE } IntegerEncoding;

static gint64 read_integer(Reader *reader, IntegerEncoding encoding) {
  gint32 narrow = 0;
  gint64 wide = 0;
  if (reader->binary && encoding != AS_TEXT) {
    read_bytes(reader, encoding == AS_INT ? (void *)&narrow : &wide, encoding == AS_INT ? sizeof narrow : sizeof wide);
    return encoding == AS_INT ? narrow : wide;
  }
  double value = read_text_number(reader);
  if (value != round(value) || fabs(value) > MAX_EXACT_INTEGER)
    refuse(reader, "%g is not a tag or a count", value);
  return reader->failed ? 0 : (gint64)value;
}

static gint64 read_tag(Reader *reader) { return read_integer(reader, reader->version_4 ? AS_SIZE : AS_INT); }

static void read_format(Reader *reader) {
  if (!g_str_equal(read_word(reader).text, "$MeshFormat")) {
    refuse(reader, "this is not a MSH file, which starts with $MeshFormat or, from FreeFem++, with three counts; mesh "
                   "a .geo script with Gmsh first");
    return;
  }
  Word version = read_word(reader);
  reader->version_4 = g_str_equal(version.text, "4.1");
  if (!reader->version_4 && version.text[0] != '2')
    refuse(reader, "MSH version '%s' is not supported; save as 2.2 or 4.1", version.text);
  reader->binary = read_integer(reader, AS_TEXT) != 0;
  gint64 word_size = read_integer(reader, AS_TEXT);
  finish_line(reader);
  if (reader->binary && (word_size != 8 || read_integer(reader, AS_INT) != 1))
    refuse(reader, "this binary file is from another kind of machine; save it as text");
}

static void register_node_tag(Reader *reader, gint64 tag) {
  guint count = g_hash_table_size(reader->indices);
  if (count >= MAX_MSH_NODES)
    refuse(reader, "the mesh passes the limit of %d nodes", MAX_MSH_NODES);
  if (!g_hash_table_insert(reader->indices, GSIZE_TO_POINTER(tag), GINT_TO_POINTER(count + 1)))
    refuse(reader, "two nodes have the tag %" G_GINT64_FORMAT, tag);
}

static void read_position(Reader *reader) {
  HsVec2 point;
  point.x = read_real(reader);
  point.y = read_real(reader);
  double z = read_real(reader);
  reader->min_z = fmin(reader->min_z, z);
  reader->max_z = fmax(reader->max_z, z);
  g_array_append_val(reader->msh->points, point);
}

static const char *element_name(gint64 type) {
  static const struct {
    const char *name;
    int types[10];
  } kinds[] = {{"quadrangles", {3, 10, 16, 36, 37, 38, 39, 40, 41}},
               {"tetrahedra", {4, 11, 29, 30, 31}},
               {"hexahedra", {5, 12, 17, 92, 93}},
               {"prisms", {6, 13, 18}},
               {"pyramids", {7, 14, 19}},
               {"triangles of order 3 or more", {20, 21, 22, 23, 24, 25, 42, 43}},
               {"lines of order 3 or more", {26, 27, 28, 62, 63}}};
  for (gsize k = 0; k < G_N_ELEMENTS(kinds); k++)
    for (const int *listed = kinds[k].types; *listed; listed++)
      if (*listed == type)
        return kinds[k].name;
  return "elements of an unknown kind";
}

static void read_element(Reader *reader, gint64 type) {
  static const int sizes[] = {[POINT] = 1, [LINE] = 2, [QUADRATIC_LINE] = 3, [TRIANGLE] = 3, [QUADRATIC_TRIANGLE] = 6};
  if (type < 0 || type > POINT || !sizes[type]) {
    refuse(reader, "the mesh has %s (element type %" G_GINT64_FORMAT "); mesh a surface with triangles of order 1 or 2",
           element_name(type), type);
    return;
  }
  int nodes[6] = {0};
  for (int a = 0; a < sizes[type]; a++) {
    gint64 tag = read_tag(reader);
    nodes[a] = GPOINTER_TO_INT(g_hash_table_lookup(reader->indices, GSIZE_TO_POINTER(tag))) - 1;
    if (nodes[a] < 0)
      refuse(reader, "an element names the node %" G_GINT64_FORMAT ", which the file does not have", tag);
  }
  if (type != TRIANGLE && type != QUADRATIC_TRIANGLE)
    return;
  if (reader->msh->nodes_per_cell && reader->msh->nodes_per_cell != sizes[type])
    refuse(reader, "the mesh mixes triangles of order 1 and 2");
  reader->msh->nodes_per_cell = sizes[type];
  /* Version 2 repeats a triangle for each physical group that it is in. */
  gsize key = ((gsize)nodes[0] * MAX_MSH_NODES + nodes[1]) * MAX_MSH_NODES + nodes[2];
  if (g_hash_table_add(reader->seen_triangles, GSIZE_TO_POINTER(key)))
    g_array_append_vals(reader->msh->cells, nodes, sizes[type]);
}

/* In $ParametricNodes, a node's position is followed by the dimension and tag of its geometric entity, and by its
 * parametric coordinates on that curve or surface. */
static void read_nodes_v2(Reader *reader, gboolean parametric) {
  gint64 count = read_integer(reader, AS_TEXT);
  finish_line(reader);
  for (gint64 i = 0; i < count && !reader->failed; i++) {
    register_node_tag(reader, read_tag(reader));
    read_position(reader);
    gint64 dimension = parametric ? read_tag(reader) : 0;
    if (parametric)
      read_tag(reader);
    for (int k = 0; k < dimension && dimension < 3; k++)
      read_real(reader);
  }
}

/* A text file gives the type of each element. A binary file gives one type for a run of consecutive elements. */
static void read_elements_v2(Reader *reader) {
  gint64 count = read_integer(reader, AS_TEXT);
  finish_line(reader);
  while (count > 0 && !reader->failed) {
    if (!reader->binary)
      read_tag(reader);
    gint64 type = read_tag(reader), run = reader->binary ? read_tag(reader) : 1;
    gint64 n_labels = read_tag(reader) + reader->binary;
    for (gint64 i = 0; i < run && !reader->failed; i++, count--) {
      for (gint64 k = 0; k < n_labels && !reader->failed; k++)
        read_tag(reader);
      read_element(reader, type);
    }
  }
}

/* In version 4, $Nodes and $Elements are both lists of blocks, and their headers have the same layout. `kind` is the
 * type of the elements, or for nodes whether they have parametric coordinates. */
static void read_blocks_v4(Reader *reader, gboolean nodes) {
  gint64 n_blocks = read_tag(reader);
  for (int k = 0; k < 3; k++)
    read_tag(reader);
  for (gint64 block = 0; block < n_blocks && !reader->failed; block++) {
    gint64 dimension = read_integer(reader, AS_INT);
    read_integer(reader, AS_INT);
    gint64 kind = read_integer(reader, AS_INT), count = read_tag(reader);
    for (gint64 i = 0; i < count && !reader->failed; i++) {
      gint64 tag = read_tag(reader);
      if (nodes)
        register_node_tag(reader, tag);
      else
        read_element(reader, kind);
    }
    for (gint64 i = 0; nodes && i < count && !reader->failed; i++) {
      read_position(reader);
      for (gint64 k = 0; kind && k < dimension && !reader->failed; k++)
        read_real(reader); /* a parametric coordinate */
    }
  }
}

static void read_section(Reader *reader, const char *heading) {
  g_autofree char *ending = g_strconcat("$End", heading + 1, NULL);
  gboolean parametric = g_str_equal(heading, "$ParametricNodes"), nodes = parametric || g_str_equal(heading, "$Nodes");
  finish_line(reader);
  if (!nodes && !g_str_equal(heading, "$Elements")) {
    const char *found = memmem(reader->at, reader->end - reader->at, ending, strlen(ending));
    reader->at = found ? found : reader->end;
  } else if (reader->version_4)
    read_blocks_v4(reader, nodes);
  else if (nodes)
    read_nodes_v2(reader, parametric);
  else
    read_elements_v2(reader);
  if (!g_str_equal(read_word(reader).text, ending))
    refuse(reader, "expected %s here", ending);
}

static void read_gmsh(Reader *reader) {
  read_format(reader);
  if (!g_str_equal(read_word(reader).text, "$EndMeshFormat"))
    refuse(reader, "expected $EndMeshFormat here");
  for (Word heading; !reader->failed && *(heading = read_word(reader)).text;)
    if (heading.text[0] == '$')
      read_section(reader, heading.text);
    else
      refuse(reader, "expected a section, not '%s'", heading.text);
}

static void expect_line_end(Reader *reader) {
  while (reader->at < reader->end && (*reader->at == ' ' || *reader->at == '\t' || *reader->at == '\r'))
    reader->at++;
  if (reader->at < reader->end && *reader->at != '\n' && reader->at[-1] != '\r')
    refuse(reader, "this line is longer than in a plane mesh from FreeFem++");
}

/* What FreeFem++'s savemesh writes: three counts, then vertices, triangles and boundary edges, each with a label. */
static void read_freefem(Reader *reader) {
  gint64 n_vertices = read_tag(reader), n_triangles = read_tag(reader), n_edges = read_tag(reader);
  expect_line_end(reader);
  for (gint64 i = 0; i < n_vertices && !reader->failed; i++) {
    register_node_tag(reader, i + 1);
    HsVec2 point;
    point.x = read_real(reader);
    point.y = read_real(reader);
    g_array_append_val(reader->msh->points, point);
    read_tag(reader);
    expect_line_end(reader);
  }
  for (gint64 i = 0; i < n_triangles && !reader->failed; i++) {
    read_element(reader, TRIANGLE);
    read_tag(reader);
    expect_line_end(reader);
  }
  for (gint64 i = 0; i / 3 < n_edges && !reader->failed; i++)
    read_tag(reader);
  if (*read_word(reader).text)
    refuse(reader, "the file goes on past what its first line counts");
}

static void check_mesh(Reader *reader) {
  const HsVec2 *x = (const HsVec2 *)reader->msh->points->data;
  double size = 0;
  for (guint i = 1; i < reader->msh->points->len; i++)
    size = fmax(size, hs_distance(x[i], x[0]));
  if (reader->msh->cells->len == 0)
    refuse(reader, "the mesh has no triangles; if it has physical groups, the surface must be in one");
  if (reader->max_z - reader->min_z > PLANE_TOLERANCE * size)
    refuse(reader, "the mesh does not lie in a plane of constant z");
}

Msh *msh_parse(const char *name, const char *bytes, gsize length, GError **error) {
  g_autoptr(Msh) msh = g_new(Msh, 1);
  *msh = (Msh){g_array_new(FALSE, FALSE, sizeof(HsVec2)), g_array_new(FALSE, FALSE, sizeof(int)), 0};
  /* Only text can have been saved with a byte-order mark. */
  g_autofree char *decoded = length && !g_ascii_isprint(bytes[0]) ? hs_text_decode(name, bytes, length, NULL) : NULL;
  const char *start = decoded ? decoded : bytes;
  g_autoptr(GHashTable) indices = g_hash_table_new(NULL, NULL);
  g_autoptr(GHashTable) seen_triangles = g_hash_table_new(NULL, NULL);
  Reader reader = {.name = name,
                   .start = start,
                   .at = start,
                   .end = start + (decoded ? strlen(decoded) : length),
                   .indices = indices,
                   .seen_triangles = seen_triangles,
                   .min_z = INFINITY,
                   .max_z = -INFINITY,
                   .msh = msh,
                   .error = error};
  Reader probe = reader;
  if (g_ascii_isdigit(*read_word(&probe).text))
    read_freefem(&reader);
  else
    read_gmsh(&reader);
  check_mesh(&reader);
  return reader.failed ? NULL : g_steal_pointer(&msh);
}

void msh_free(Msh *msh) {
  g_array_unref(msh->points);
  g_array_unref(msh->cells);
  g_free(msh);
}
