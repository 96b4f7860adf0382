/* The inside of a resolved study. */
#pragma once

#include "mesh/element.h"
#include "mesh/lay.h"
#include "mesh/outline.h"
#include "study/node.h"

#include <heleshaw/formula.h>
#include <heleshaw/registry.h>
#include <heleshaw/remesher.h>
#include <heleshaw/study.h>

/* One use of a plugin. */
typedef struct {
  const HsPlugin *plugin;
  gpointer self;
  const Node *node; /* its block or bare name, or what holds the place where it was left out */
  GPtrArray *formulas;
} Instance;

static inline Instance *instance_at(HsList list, int i) { return ((Instance **)list.items)[i]; }

typedef struct {
  double surface_tension, mobility;
} PhysicsSection;

typedef struct {
  const char *name;
  double value;
  gboolean used; /* by some formula */
} Constant;

typedef enum { MOTION_HARMONIC, MOTION_FLUID } MeshMotion;

typedef enum { FIRST_EVEN, FIRST_ADAPTED } FirstMesh;

typedef struct {
  int boundary_nodes;
  double grading;
  int order, motion, first, max_nodes;
  double offset;
} MeshSection;

typedef struct {
  Instance *hessian;
  double tolerance, absolute_tolerance;
  int max_iterations, on_limit;
} NewtonSection;

typedef struct {
  double end, step, tolerance, field_tolerance, max_step;
  int order; /* 0 if it is chosen step by step */
} TimeSection;

typedef struct {
  HsVec2 from, to;
  const char *flux, *pressure;
  HsFormula *formula; /* of whichever is given */
} PortRecord;

typedef enum { FLUID_INSIDE, FLUID_OUTSIDE } FluidSide;

typedef struct {
  HsList walls, obstacles, ports;
  double contact_angle, rounding;
  int fluid;
  int holes; /* 0 if they are vented */
} ChamberSection;

/* The members are choices, which are zero for "stop". */
typedef struct {
  int contact, pinch_off, vanishing;
  double width;
} TopologySection;

typedef struct {
  const char *directory;
  double every;
  int modes;
} OutputSection;

typedef struct {
  const char *key; /* NULL if there is no continuation */
  double to, back_to;
  int points;
  gboolean switches;
} ContinuationSection;

typedef struct {
  int eigenvalues; /* 0 if there is no analysis */
  ContinuationSection continuation;
} AnalysisSection;

typedef struct {
  HsList plugin_path;
  PhysicsSection physics;
  HsList constants; /* Constant */
  HsList shape;
  ChamberSection chamber;
  double accuracy, field_accuracy;
  MeshSection mesh;
  Instance *scheme;
  NewtonSection newton;
  Instance *remesh;
  HsList couplings, monitors, solver;
  TopologySection topology;
  TimeSection time;
  AnalysisSection analysis;
  OutputSection output;
} Settings;

typedef struct Equation Equation;

/* A field or a scalar. */
typedef struct {
  char *name;
  int components;
  gboolean in_series; /* of a scalar: it is a column of series.csv */
  /* Of a field: */
  Place place;
  gboolean has_mass;  /* series.csv has its integral, as mass_NAME */
  gboolean conserved; /* remeshing and extrapolation keep that integral */
  Equation *equation; /* NULL if its plugin advances it */
} Declared;

struct HsStudy {
  Settings settings;
  char *path;
  Node *root;
  HsRegistry *registry;
  GPtrArray *instances;
  GPtrArray *blocks, *defaults; /* memory and parsed defaults that the settings point into */
  GArray *fields, *scalars;     /* Declared */
  HsLog *log;                   /* warnings about the study itself */
  HsOutline *outline;
  /* These are NULL without walls or trapped holes. */
  Chamber *chamber;
  Instance *port_owner; /* stands for the chamber, as the owner of its ports' formulas */
  GArray *arcs;         /* of the outline, within the chamber */
  gboolean *wet;        /* by wall: the fluid is beside it at the start */
  HsRim *rim;           /* evenly spaced */
  Mesh *mesh;           /* of that rim; NULL until it is needed, if the study gives the count */
  HsGoal goal;
  unsigned capabilities; /* those that its plugins need */
  GArray *frame_times;   /* doubles, rising from 0; NULL if output.every decides. Only for adaptive steps. */
};

static inline const Declared *declared_at(const GArray *list, int i) { return &g_array_index(list, Declared, i); }
/* Returns -1 if the name is not in the list. */
int find_declared(const GArray *list, const char *name);

static inline gboolean study_adapts_steps(const HsStudy *study) { return !isnan(study->settings.time.tolerance); }

static inline gboolean study_chooses_order(const HsStudy *study) { return study->settings.time.order == 0; }

static inline gboolean study_adapts_mesh(const HsStudy *study) {
  return ((const HsRemesherOps *)study->settings.remesh->plugin->operations)->adapts;
}

static inline gboolean study_changes_topology(const HsStudy *study) {
  const TopologySection *topology = &study->settings.topology;
  return topology->contact || topology->pinch_off || topology->vanishing;
}

static inline gboolean study_has_analysis(const HsStudy *study) { return study->settings.analysis.eigenvalues > 0; }

/* Works out the defaults of `analysis`, and then refuses one that cannot work. */
void study_derive_analysis(HsStudy *study);
gboolean study_check_analysis(const HsStudy *study, GError **error);

/* The same study, without its monitors and its analysis, and with this value for the key of its continuation. */
HsStudy *study_with_value(const HsStudy *study, double value, GError **error);

/* Works out and checks topology.width, once the first rim is laid. */
gboolean study_derive_width(HsStudy *study, GError **error);

/* Whether topology.width has a use. A contact point passes a corner by a small cut or bridge. */
static inline gboolean study_has_width(const HsStudy *study) { return study_changes_topology(study) || study->chamber; }

/* The topology.width of a study that gives none. */
double study_default_width(const HsStudy *study);

/* Rims merge at this fraction of topology.width. A gap needs no nodes, so it can be followed further than a neck. */
static const double GAP_OVER_WIDTH = 0.25;

/* When a gap or a neck of this rim counts as closed. */
Closure study_closure(const HsStudy *study, const HsRim *rim);

struct HsSetup {
  HsStudy *study;
  Instance *instance;
};

/* Takes ownership of `root`. `path` is the file that it came from. */
HsStudy *study_resolve(const char *path, Node *root, GError **error);

/* Fills the settings from the tree, and loads the plugins that it names. */
gboolean study_bind(HsStudy *study, GError **error);

/* Adds the loops of a list of shapes to an outline, and closes it. With `outside`, the loops run the other way round.
 */
gboolean study_trace(HsList shapes, gboolean outside, HsOutline *outline, GError **error);

/* Builds the chamber, if the study has one, and clips the outline to it. */
gboolean study_make_chamber(HsStudy *study, GError **error);

static inline gboolean study_has_walls(const HsStudy *study) {
  return study->chamber && study->chamber->walls->len > 0;
}

static inline Layout study_layout(const HsStudy *study) {
  return (Layout){.arcs = study->arcs,
                  .chamber = study->chamber,
                  .wet = study->wet,
                  .order = study->settings.mesh.order,
                  .offset = study->settings.mesh.offset};
}

/* The length of the free rim at the start. */
double study_free_length(const HsStudy *study);

/* An evenly spaced rim on the outline. In a chamber the count is that of the free rim, and it returns NULL if no rim
 * can be laid. */
HsRim *study_even_rim(const HsStudy *study, int n_nodes);

/* Refuses a port that the first rim meets, or a flux through one that it does not wet. */
gboolean study_check_ports(const HsStudy *study, GError **error);

/* Reads the map of constants. */
gboolean constants_bind(HsStudy *study, const Node *map, HsList *constants, GError **error);

/* NULL if there is none of this name. */
Constant *constants_find(const HsStudy *study, const char *name);

/* Warns of each constant that no formula uses, since sweeping it would change nothing. */
void constants_check_use(const HsStudy *study);

/* Refuses a name that cannot be a variable of a formula, without saying where it is. */
gboolean check_variable_name(const char *name, GError **error);

/* Works out the defaults of the mesh, the time steps and the output, and makes the first mesh. */
gboolean study_derive(HsStudy *study, GError **error);

/* Lays the even rim and meshes it. A count of nodes that the study does not give is raised until that works. */
gboolean study_make_first_mesh(HsStudy *study, GError **error);

/* A copy of the mesh of the even rim. If that cannot be made, the error names a count of nodes that works. */
Mesh *study_first_mesh(const HsStudy *study, GError **error);

/* Whether the parameter names plugins of a kind that defaults.ini has a default for. */
gboolean study_has_default_plugin(const HsStudy *study, const HsParam *param);

/* The absolute path of an existing file that a node names, relative to the study at `study_path`. */
char *study_input_path(const char *study_path, const Node *node, GFileTest kind, GError **error);

/* When frame number `index` is due. */
double study_frame_time(const HsStudy *study, gint64 index);

/* The number of the first frame that is due after `time`. */
gint64 study_frame_after(const HsStudy *study, double time);

void study_set_directory(HsStudy *study, const char *directory);

/* The settings as a tree. */
Node *study_to_node(const HsStudy *study);

/* The columns of series.csv before the modes. NULL-terminated. */
extern const char *const FIXED_COLUMNS[];

extern const HsParam CHAMBER_PARAMETERS[];
