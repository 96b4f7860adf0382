#include "study/settings.h"

#include <heleshaw/study.h>

const HsParam PHYSICS_PARAMETERS[] = {
    HS_PARAM(PhysicsSection, surface_tension, REAL, "sigma, in p = sigma kappa", .required = TRUE,
             .range = "[0, 1e30]"),
    HS_PARAM(PhysicsSection, mobility, REAL, "M, in u = -M b^2 grad p", .fallback = "1", .range = "[1e-30, 1e30]"),
    HS_PARAM(PhysicsSection, gap, FORMULA, "b, the distance between the plates, in x, y and t; without it, b is 1"),
    {0},
};

static const HsParam port[] = {
    HS_PARAM(PortRecord, from, VECTOR, "one end, on a wall; without both ends, the port is all the outer wall"),
    HS_PARAM(PortRecord, to, VECTOR, "the other end, on the same wall; the port takes the shorter way between them"),
    HS_PARAM(PortRecord, flux, FORMULA, "the volume that enters in unit time, in t; it is spread over the port as b^3"),
    HS_PARAM(PortRecord, pressure, FORMULA, "the pressure instead, in t"),
    {0},
};

const HsParam CHAMBER_PARAMETERS[] = {
    HS_PARAM(ChamberSection, walls, PLUGINS, "the outer wall; without it, the plane is unbounded", .kind = HS_SHAPE),
    HS_PARAM(ChamberSection, obstacles, PLUGINS, "solid shapes, which may overlap the walls and one another",
             .kind = HS_SHAPE),
    HS_PARAM(ChamberSection, ports, RECORDS, "the parts of the walls through which fluid passes", .members = port,
             .record_size = sizeof(PortRecord)),
    HS_PARAM(ChamberSection, contact_angle, REAL, "between a wall and the free rim, in degrees through the fluid",
             .fallback = "90", .range = "[15, 165]"),
    HS_PARAM(ChamberSection, rounding, REAL, "the radius given to corners that jut into the chamber",
             .derived = "a fiftieth of the radius of the smallest wall or shape", .range = "(0, inf)"),
    HS_PARAM(ChamberSection, fluid, CHOICE,
             "whether the fluid is inside the study's shape, or is round it; without walls, such a fluid is unbounded",
             .fallback = "inside", .choices = "inside|outside"),
    HS_PARAM(
        ChamberSection, holes, CHOICE,
        "whether enclosed air is at ambient pressure, or keeps its volume, as it always does in an unbounded fluid",
        .fallback = "vented", .choices = "vented|trapped"),
    HS_PARAM(ChamberSection, follow, BOOLEAN, "move the two ends of a straight channel along with its finger or bubble",
             .fallback = "false"),
    HS_PARAM(ChamberSection, far_radius, REAL, "the radius at which an unbounded fluid is cut off",
             .derived = "so large that the shape can grow tenfold without loss of accuracy", .range = "(0, inf)"),
    {0},
};

static const HsParam mesh[] = {
    HS_PARAM(MeshSection, boundary_nodes, INTEGER,
             "nodes of the first, even rim, over all loops; nodes within edges count, and those on walls do not",
             .derived = "128, or more for tight bends, necks, further loops or the accuracy", .range = "[8, 100000]"),
    HS_PARAM(MeshSection, grading, REAL, "largest interior element size over rim element size",
             .derived = "1 at order 1, 3 at order 2 and 1.5 above; between walls 1e6, which is no limit",
             .range = "[1, 1e6]"),
    HS_PARAM(MeshSection, order, INTEGER, "the degree of the elements, whose edges on the rim are curved above 1",
             .derived = "from the accuracy, if the mesh adapts and every plugin honours that order; else 2, or 1 for a "
                        "linear scheme",
             .choices = "1|2|4|6|8"),
    HS_PARAM(MeshSection, motion, CHOICE, "whether interior nodes follow the rim smoothly, or follow the flow",
             .fallback = "harmonic", .choices = "harmonic|fluid"),
    HS_PARAM(MeshSection, first, CHOICE, "whether the first mesh is adapted to the shape and the fields",
             .derived = "adapted, if the remesher adapts and no count of nodes or mesh file is given",
             .choices = "even|adapted"),
    HS_PARAM(MeshSection, max_nodes, INTEGER, "the ceiling on an adaptive mesh",
             .derived = "50,000, or 1,000 for each loop of the outline if that is more", .range = "[100, 2000000]"),
    HS_PARAM(MeshSection, offset, REAL,
             "moves the first rim's nodes along each smooth loop, by this fraction of an edge", .fallback = "0",
             .range = "[0, 1)"),
    {0},
};

static const HsParam newton[] = {
    HS_PARAM(NewtonSection, hessian, PLUGIN, "what stands for the perimeter's second derivative", .kind = HS_HESSIAN),
    HS_PARAM(NewtonSection, tolerance, REAL, "stop when the velocity changes by less than this fraction",
             .fallback = "1e-6", .range = "(0, 1)"),
    HS_PARAM(NewtonSection, absolute_tolerance, REAL,
             "the paper's rule instead: stop when area times mean square change of velocity is below this",
             .range = "(0, inf)"),
    HS_PARAM(NewtonSection, max_iterations, INTEGER, "the limit for one solve", .fallback = "50",
             .range = "[1, 100000]"),
    HS_PARAM(NewtonSection, on_limit, CHOICE, "at the limit, retry with a shorter step, or accept and count the step",
             .fallback = "retry", .choices = "retry|accept"),
    {0},
};

static const HsParam time_keys[] = {
    HS_PARAM(TimeSection, end, REAL, "the time at which the run ends", .required = TRUE, .range = "(0, inf)"),
    HS_PARAM(TimeSection, step, REAL, "the fixed step; with a tolerance, the first step", .range = "(0, inf)"),
    HS_PARAM(
        TimeSection, tolerance, REAL, "for adaptive steps: the rim's error in one step, over the equivalent radius",
        .derived = "from accuracy if that is given, and else 1e-5; none if a step is given", .range = "[1e-12, 1)"),
    HS_PARAM(TimeSection, field_tolerance, REAL,
             "a field's error in one step may rise to this, while it stays below a tenth of the mesh's own",
             .derived = "field_accuracy / 10, where that is above accuracy and no tolerance is given",
             .range = "[1e-12, 1)"),
    HS_PARAM(TimeSection, max_step, REAL, "the longest step; output.every limits adaptive steps too",
             .range = "(0, inf)"),
    HS_PARAM(TimeSection, order, INTEGER, "order of accuracy in time",
             .derived = "chosen step by step for adaptive steps of parametric; else 2, or 1 for linear elements with "
                        "no accuracy given",
             .range = "[1, 6]"),
    {0},
};

static const HsParam topology[] = {
    HS_PARAM(TopologyRules, contact, CHOICE, "what follows when two rims meet across air", .fallback = "stop",
             .choices = "stop|merge"),
    HS_PARAM(TopologyRules, pinch_off, CHOICE, "what follows when a neck of fluid closes", .fallback = "stop",
             .choices = "stop|split"),
    HS_PARAM(TopologyRules, vanishing, CHOICE, "what follows when a drop or a hole shrinks to nothing",
             .fallback = "stop", .choices = "stop|remove"),
    HS_PARAM(
        TopologyRules, width, REAL,
        "the width at which a neck is cut, and the radius at which a loop is removed; rims merge at a quarter of it",
        .derived = "from accuracy: 0.005 of a mean drop's radius at 1e-5, and 0.03 at 1e-3; without one, half the "
                   "node spacing",
        .range = "(0, inf)"),
    HS_PARAM(TopologyRules, closed_gap, REAL,
             "the width over R at which an air gap stops the run, unless it is slowing", .fallback = "1e-4",
             .range = "[1e-5, 1e-2]"),
    HS_PARAM(TopologyRules, closed_neck, REAL, "the same for a neck",
             .derived = "1000 times the accuracy, from 1e-4 to 1e-3; without one, 1e-4", .range = "[4e-5, 1e-2]"),
    {0},
};

static const HsParam continuation[] = {
    HS_PARAM(ContinuationSection, key, TEXT, "the dotted path of the number to vary, from its value in the study"),
    HS_PARAM(ContinuationSection, to, REAL, "the value at which the branch ends"),
    HS_PARAM(ContinuationSection, back_to, REAL, "the value at which it ends if it turns back",
             .derived = "the value that it starts from"),
    HS_PARAM(ContinuationSection, points, INTEGER,
             "how many points a straight branch gets; a winding one gets up to 20 times as many", .fallback = "20",
             .range = "[2, 1000]"),
    {.name = "switch",
     .type = HS_PARAM_BOOLEAN,
     .offset = offsetof(ContinuationSection, switches),
     .fallback = "false",
     .help = "leave the branch at its first branch point, for the one that starts there"},
    {0},
};

static const HsParam analysis[] = {
    HS_PARAM(AnalysisSection, eigenvalues, INTEGER, "how many of the rightmost to list", .derived = "8",
             .range = "[1, 100]"),
    HS_PARAM(AnalysisSection, continuation, SECTION, "follows the steady state as a key changes",
             .members = continuation),
    {0},
};

static const HsParam output[] = {
    HS_PARAM(OutputSection, directory, TEXT, "the results folder, relative to the working directory",
             .derived = "results/NAME, for the study NAME.yaml"),
    HS_PARAM(OutputSection, every, REAL, "simulated time between frames", .derived = "time.end / 50",
             .range = "(0, inf)"),
    HS_PARAM(OutputSection, modes, INTEGER, "the highest Fourier mode in series.csv", .fallback = "8",
             .range = "[0, 256]"),
    {0},
};

static const HsParam settings[] = {
    HS_PARAM(Settings, plugin_path, FOLDERS, "folders to search first for plugins"),
    HS_PARAM(Settings, physics, SECTION, "the fluid", .required = TRUE, .members = PHYSICS_PARAMETERS),
    HS_PARAM(Settings, constants, CONSTANTS, "numbers that every formula can use by name"),
    HS_PARAM(Settings, shape, PLUGINS, "the initial outline; a loop inside another is a hole", .required = TRUE,
             .kind = HS_SHAPE),
    HS_PARAM(Settings, chamber, SECTION, "walls, obstacles, ports and trapped air", .members = CHAMBER_PARAMETERS),
    HS_PARAM(Settings, accuracy, REAL,
             "the error wanted, in the rim over the equivalent radius and in each field over its size",
             .derived = "for an adaptive mesh, 1e-5, or 1e-3 at order 1", .range = "[1e-10, 0.1]"),
    HS_PARAM(Settings, field_accuracy, REAL, "the error wanted in the fields, if it is to be another",
             .derived = "accuracy if that is given, and else 1e-3 above order 2, 2e-2 at order 2 and 3e-2 at order 1, "
                        "or a tenth of that "
                        "with an analysis",
             .range = "[1e-10, 0.1]"),
    HS_PARAM(Settings, refinement, REAL,
             "the mesh and the steps keep their errors this many times below the accuracy, as an unstable problem "
             "needs; without it, a forecast of strong fingering raises it, as does --converge",
             .fallback = "1", .range = "[1, 1e9]"),
    HS_PARAM(Settings, mesh, SECTION, "the finite element mesh", .members = mesh),
    HS_PARAM(Settings, scheme, PLUGIN, "the discretisation of one step", .kind = HS_SCHEME),
    HS_PARAM(Settings, newton, SECTION, "Newton's method, for the schemes that use it", .members = newton),
    HS_PARAM(Settings, solver, PLUGINS, "the linear solvers; each system goes to the first that wants it",
             .kind = HS_SOLVER),
    HS_PARAM(Settings, condensation, CHOICE,
             "which unknowns the core eliminates itself, before a solver gets the rest: those inside cells, or all",
             .derived = "all, or cells if the study names a solver", .choices = "cells|all"),
    HS_PARAM(Settings, remesh, PLUGIN,
             "when and how to remesh; with mesh.boundary_nodes and no accuracy, the default keeps that count",
             .kind = HS_REMESHER),
    HS_PARAM(Settings, couplings, PLUGINS, "further physics", .kind = HS_COUPLING),
    HS_PARAM(Settings, monitors, PLUGINS, "what looks at each frame", .kind = HS_MONITOR),
    HS_PARAM(Settings, topology, SECTION, "whether the run goes on through splitting and merging", .members = topology),
    HS_PARAM(Settings, time, SECTION, "the time steps", .required = TRUE, .members = time_keys),
    HS_PARAM(Settings, analysis, SECTION, "finds a steady state near the run's last one, and its stability",
             .members = analysis),
    HS_PARAM(Settings, output, SECTION, "what is written", .members = output),
    {0},
};

const HsParam *hs_study_parameters(void) { return settings; }
