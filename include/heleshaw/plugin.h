/* What every plugin has: a descriptor, a table of parameters, and a set-up phase.
 * A plugin includes the header of its kind, which includes this one. */
#pragma once

#include <heleshaw/error.h>
#include <heleshaw/state.h>
#include <stddef.h>

G_BEGIN_DECLS

/* Changes only if old plugins must be refused. Appending to a descriptor, to a table of operations or to a
 * structure that the core hands out does not change it. */
#define HS_ABI_VERSION 1

typedef enum { HS_SHAPE, HS_SCHEME, HS_HESSIAN, HS_REMESHER, HS_COUPLING, HS_MONITOR, HS_SOLVER } HsKind;

typedef struct {
  int length;
  gpointer items;
} HsList;

/* Two numbers, which a study gives as [x, y] or as one number for both. In their place it may give a word. */
typedef struct {
  HsVec2 numbers; /* NAN if the study gives a word, or nothing */
  int choice;     /* the position of that word in `choices`, or -1 */
  gboolean is_one_number;
} HsPair;

/* Each type, with the C type of the member that receives it. The core owns strings and lists. */
typedef enum {
  HS_PARAM_REAL,    /* double; NAN when absent */
  HS_PARAM_INTEGER, /* int; 0 when absent */
  HS_PARAM_BOOLEAN, /* gboolean */
  HS_PARAM_CHOICE,  /* int: the position in `choices` */
  HS_PARAM_VECTOR,  /* HsVec2; NAN when absent */
  HS_PARAM_TEXT,    /* const char *; NULL when absent */
  HS_PARAM_FORMULA, /* const char *; see formula.h */
  HS_PARAM_FILE,    /* const char *: the absolute path of a readable file */
  HS_PARAM_RECORDS, /* HsList of structures that `members` describes */
  /* The next five types serve the study's own table, and are not for plugins. */
  HS_PARAM_FOLDERS,
  HS_PARAM_SECTION,
  HS_PARAM_PLUGIN,
  HS_PARAM_PLUGINS,
  HS_PARAM_CONSTANTS,
  HS_PARAM_VECTORS, /* HsList of HsVec2 */
  HS_PARAM_PAIR,    /* HsPair */
} HsParamType;

/* One parameter: its key in a study, and the member of a structure that receives its value. */
typedef struct HsParam {
  const char *name;
  HsParamType type;
  HsKind kind;         /* for a parameter that names a plugin: the kind of that plugin */
  size_t offset, size; /* of the member that receives the value */
  const char *help;
  /* Set at most one of `required`, `fallback` and `derived`. With none of them, the parameter may be absent. */
  gboolean required;
  const char *fallback;          /* the default, as YAML */
  const char *derived;           /* in words, a default that `init` works out and stores in the member */
  const char *range;             /* an interval, such as "(0, inf)" or "[0, 1]" */
  const char *choices;           /* such as "harmonic|fluid"; for an integer, its only values, if given */
  const struct HsParam *members; /* for records or a section: the table of their parameters */
  size_t record_size;            /* for records: the size of one */
  /* For a key that a later release of the plugin has added: the value, as YAML, that gives the earlier behaviour. A run
   * that was stored with its input files, and without this key, takes that value in place of `fallback`. */
  const char *former;
  gpointer reserved[3];
} HsParam;

/* One row of a table, for a member of `Struct`. A table ends with a row of zeros. */
#define HS_PARAM(Struct, member, TYPE, ...)                                                                            \
  {                                                                                                                    \
    .name = #member, .type = HS_PARAM_##TYPE, .offset = offsetof(Struct, member),                                      \
    .size = sizeof(__typeof__(((Struct *)0)->member)), .help = __VA_ARGS__                                             \
  }

/* What a plugin may ask and declare while its study is being read. */
typedef struct HsSetup HsSetup;

/* The descriptor of a plugin. HS_PLUGIN() defines one. */
typedef struct {
  int abi_version;
  size_t descriptor_size;
  HsKind kind;
  const char *name; /* also the name of its file: NAME.so or libNAME.so */
  const char *summary;
  const void *operations; /* the table of its kind, such as HsCouplingOps */
  size_t operations_size;

  /* For each use in a study, the core allocates `size` zeroed bytes, fills them from `parameters`, and passes
   * them to every operation as `self`. */
  size_t size;
  const HsParam *parameters;

  /* Optional. Declares fields and scalars. Every plugin declares before any is initialised. */
  gboolean (*declare)(gpointer self, HsSetup *setup, GError **error);
  /* Optional. Checks parameters, derives defaults and compiles formulas. It must write no file, because `heleshaw
   * check` calls it too. */
  gboolean (*init)(gpointer self, HsSetup *setup, GError **error);
  /* Optional. Frees what the plugin allocated. The core calls it even if `init` failed or was never called. */
  void (*clear)(gpointer self);

  /* Optional. The orders of element that the plugin honours, such as HS_ALL_ORDERS. If it gives none, no study that
   * names it goes above order 2. A scheme lists its orders in its operations instead. */
  int orders;
  /* Optional, for a scheme, Hessian, coupling or solver. The core may call its operations and its functions from
   * several threads at once, each with its own workspace. They must then not write to `self` or to anything else that
   * they share. If one such plugin of a study does not declare this, the run has one thread. Plugins of the other kinds
   * are only ever called from the thread that steps the run. */
  gboolean thread_safe;
} HsPlugin;

/* Defines the one symbol that a plugin exports. Further members of HsPlugin follow by name. */
#define HS_PLUGIN(KIND, plugin_name, ops, ...)                                                                         \
  __attribute__((visibility("default"))) const HsPlugin hs_plugin = {.abi_version = HS_ABI_VERSION,                    \
                                                                     .descriptor_size = sizeof(HsPlugin),              \
                                                                     .kind = KIND,                                     \
                                                                     .name = plugin_name,                              \
                                                                     .operations = &(ops),                             \
                                                                     .operations_size = sizeof(ops),                   \
                                                                     __VA_ARGS__}

/* Sets an HS_ERROR_INPUT that points at parameter `key` in the study (NULL: at the plugin), and returns FALSE. */
gboolean hs_setup_fail(const HsSetup *setup, const char *key, GError **error, const char *format, ...)
    G_GNUC_PRINTF(4, 5);

/* Capabilities: parts of the problem that a scheme has to implement. A scheme lists those that it honours, and a study
 * that needs another is refused. A scheme that was written before a capability existed can therefore never ignore
 * it. */
typedef enum {
  HS_WALLS = 1 << 0,
  HS_TRAPPED_HOLES = 1 << 1,
  HS_VARYING_TENSION = 1 << 2,
  HS_RIM_DRAG = 1 << 3,
  HS_PRESSURE_TERMS = 1 << 4, /* a source or a rim pressure that is implicit in the pressure */
  HS_BENDING = 1 << 5,
  /* A gap that varies from place to place. The core turns the step into one for the flux, as HsForcing's `gap` says. A
   * scheme that solves the equations of step.h, with a varying tension, honours this with no further code. */
  HS_VARYING_GAP = 1 << 6,
  /* The ends of a channel that follow the rim. Any scheme that honours walls honours this too, without listing it. */
  HS_MOVING_ENDS = 1 << 7,
} HsCapability;

/* Declares that the study needs a capability. If the scheme does not honour that capability, the study is refused with
 * an error at parameter `key` (NULL: at the plugin). */
gboolean hs_setup_require(const HsSetup *setup, HsCapability capability, const char *key, GError **error);

/* The log for warnings about the study, which lasts as long as the plugin. A run takes over the warnings that the log
 * holds after `start`. */
HsLog *hs_setup_log(const HsSetup *setup);

/* The study's sigma. */
double hs_setup_surface_tension(const HsSetup *setup);

/* The initial rim, evenly spaced, and the radius of the disc with its area. Shapes are set up before these exist. */
const HsRim *hs_setup_rim(const HsSetup *setup);
double hs_setup_radius(const HsSetup *setup);

typedef enum {
  HS_FIELD_PLAIN = 0,
  HS_FIELD_CONSERVED = 1, /* remeshing keeps its integral, and series.csv has it as mass_NAME */
  HS_FIELD_ON_RIM = 2,    /* the field has values at the rim's nodes alone, and is zero at the others */
} HsFieldFlags;

/* Registers a nodal field, which starts at zero. The core rolls it back, counts it in the step error, carries it
 * to new meshes, writes it and restores it. Returns its index in every HsState, or -1 for a bad or taken name. */
int hs_setup_declare_field(HsSetup *setup, const char *name, HsFieldFlags flags, GError **error);

/* Registers one number, as hs_setup_declare_field() does a field. With `in_series`, it is a column of series.csv. */
int hs_setup_declare_scalar(HsSetup *setup, const char *name, gboolean in_series, GError **error);

/* The index of the field that parameter `key` names, or -1 with an error that suggests the nearest name. */
int hs_setup_find_field(const HsSetup *setup, const char *key, const char *name, GError **error);

G_END_DECLS
