/* A stepper serves one mesh connectivity, and is replaced at each remesh.
 *
 * Extrapolation crosses a step several times, each time in another number of substeps. The crossings are independent,
 * and are what threads share out. Each has its own lane, which keeps the factorisations for its length of substep. A
 * lane therefore computes the same bits whichever thread runs it, and however many there are. */
#pragma once

#include "base/team.h"
#include "stepping/lane.h"

typedef struct Stepper Stepper;

enum { HIGHEST_ORDER = 8 };

void costs_archive(Costs *costs, Archive *archive);

/* `fresh` is the mesh as it was made, of which the stepper keeps a copy. It adds its own work to `costs`. */
Stepper *stepper_new(const Model *model, const Method *method, const Mesh *fresh, Costs *costs, HsLog *log);
void stepper_free(Stepper *stepper);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Stepper, stepper_free)

/* stepper_new() for steps of which finite differences are taken. Their equations are solved almost to rounding. */
Stepper *stepper_new_for_differences(const Model *model, const Method *method, const Mesh *fresh, Costs *costs,
                                     HsLog *log);

const Mesh *stepper_fresh_mesh(const Stepper *stepper);
double stepper_fresh_quality(const Stepper *stepper);
Costs *stepper_costs(const Stepper *stepper);

/* Makes crossing number k of a step, counted from 0, in its lane. It must write to nothing that another does. */
typedef void (*CrossFunc)(gpointer data, int k, Lane *lane);

/* Makes the crossings from `first` up to, but not including, `end`. */
void stepper_cross(Stepper *stepper, Team *team, int first, int end, CrossFunc cross, gpointer data);

/* The lane of the first crossing, for work between steps. */
Lane *stepper_first_lane(Stepper *stepper);

/* Calls lane_probe() in the first lane. */
gboolean stepper_probe(Stepper *stepper, HsState *state, double dt, GError **error);

/* The stability limit that the scheme gave for its last whole step, or 0 if it has none. */
double stepper_stable_step(const Stepper *stepper);

/* The forcing at the end of the last crossing, or of the last probe. */
const HsForcing *stepper_forcing(const Stepper *stepper);

/* Erases what the solvers remember of earlier steps. A run does this at each restart point, so that a run resumed from
 * there computes the same bits. */
void stepper_forget(Stepper *stepper);
