/* A stepper takes steps of first order: it gathers the forcing, runs the scheme, moves the mesh and advances the
 * couplings. It serves one mesh connectivity, and is replaced at each remesh. */
#pragma once

#include "base/timers.h"
#include "mesh/mesh.h"
#include "model/model.h"
#include "solver/workspace.h"
#include "stepping/method.h"

#include <heleshaw/step.h>

typedef struct Stepper Stepper;

enum { HIGHEST_ORDER = 6 };

/* What the schemes reported, over all the solves of one attempt. */
typedef struct {
  int iterations;
  gboolean unconverged;
  double stable_step, advisable_step; /* as in HsMotion */
} SchemeReport;

/* What a run has cost so far. */
typedef struct {
  Timers timers;
  SolverCounts solver;
  gint64 substeps; /* within the accepted steps, and within an analysis */
} Costs;

void costs_archive(Costs *costs, Archive *archive);

/* `fresh` is the mesh as it was made, of which the stepper keeps a copy. It adds its own work to `costs`. */
Stepper *stepper_new(const Model *model, const Method *method, const Mesh *fresh, Costs *costs, HsLog *log);
void stepper_free(Stepper *stepper);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Stepper, stepper_free)

const Mesh *stepper_fresh_mesh(const Stepper *stepper);
double stepper_fresh_quality(const Stepper *stepper);
Costs *stepper_costs(const Stepper *stepper);

/* A replacement for the usual motion of the mesh. `move` gets the scheme's rim velocity, moves the mesh, and overwrites
 * that velocity with the one that it has used. */
typedef struct {
  gboolean (*move)(gpointer data, const HsStep *step, HsVec2 *rim_velocity, Mesh *mesh, GError **error);
  gpointer data;
} MeshMover;

/* A stepper with a mover also solves its equations almost to rounding, so that finite differences of its steps are
 * accurate. */
void stepper_set_mover(Stepper *stepper, MeshMover mover);

/* Calls harmonic_displace() with the stepper's Laplacian. */
gboolean stepper_displace(Stepper *stepper, const HsVec2 *moves, Mesh *mesh, GError **error);

/* The stability limit that the scheme gave for its last whole step, or 0 if it has none. */
double stepper_stable_step(const Stepper *stepper);

/* The forcing of the last substep, or of the last call of stepper_probe(). */
const HsForcing *stepper_forcing(const Stepper *stepper);

/* Exchanges that forcing with a spare one. Substeps between two calls therefore leave it as it was. */
void stepper_swap_forcing(Stepper *stepper);

/* Erases what the solvers remember of earlier steps. A run does this at each restart point, so that a run resumed from
 * there computes the same bits. */
void stepper_forget(Stepper *stepper);

/* Takes substep number `substep`, from 0, of the `n_substeps` equal ones that make a step. */
HsState *stepper_advance(Stepper *stepper, int substep, int n_substeps, const HsState *from, double dt,
                         SchemeReport *report, GError **error);

/* Solves for the steady fields of a state, and gives it the pressure and velocity of a step of length dt that is not
 * taken. */
gboolean stepper_probe(Stepper *stepper, HsState *state, double dt, GError **error);
