/* The mesh follows the error indicators, to meet the study's accuracy. With p the element order, an error e at the
 * length h asks for the length h (allowed / e)^(1 / (p + 1)).
 *
 * The rim also resolves the capillary length, and the necks and gaps, and its own fields. The cells resolve the other
 * fields and the pressure.
 * A new mesh is made when the present one is clearly too coarse somewhere, or clearly too fine overall. */
#include <heleshaw/remesher.h>

typedef struct {
  double threshold;
} Adaptive;

/* A new mesh aims at these fractions of the accuracy, so that it lasts a while. The pressure's error matters far less.
 */
static const double RIM_AIM = 0.3, FIELD_AIM = 0.25, PRESSURE_ALLOWANCE = 5;
/* A mesh is too coarse once a spacing or a cell is this many times what is wanted. */
static const double COARSE_SPACING = 1.35, COARSE_CELL = 1.6;
/* It is too fine once it needs only these fractions of its rim nodes, or of all its nodes. */
static const double FEW_RIM_NODES = 0.65, FEW_NODES = 0.45;
/* The count of a new mesh is an estimate, and may pass the ceiling by this factor. */
static const double OVER_CEILING = 1.2;
/* One remesh changes a length by at most these factors, since the indicators see no further. */
static const double MOST_REFINING = 4, MOST_COARSENING = 3;
/* The spacing over the capillary length, at the default accuracy and at most, and the spacing over a neck's width. */
static const double OVER_CAPILLARY_LENGTH = 0.5, MOST_OVER_CAPILLARY_LENGTH = 0.6, OVER_NECK = 1.1;
/* In radians from node to node. Past this the error no longer follows its formula, as at a corner. */
static const double MOST_TURN = 0.25;
/* The rim's error stays below this fraction of a neck or gap. */
static const double ERROR_OVER_WIDTH = 0.01;
/* The spacing at an initial corner, over the width of a neck or gap beside it. It is at least the second fraction of
 * the usual one, or the narrowing sides of a wedge would be refined for ever. */
static const double CORNER_OVER_WIDTH = 0.125, FINEST_CORNER = 0.0625;
/* However soon the first frame comes, a corner's spacing is at least this fraction of the radius. */
static const double SHORTEST_CORNER = 2e-4;
enum { LEAST_LOOP_NODES = 32 };

static double root(const HsMeshReview *review, double ratio) {
  return review->mesh->order == 1 ? sqrt(ratio) : cbrt(ratio);
}

static gboolean is_before_first_frame(const HsMeshReview *review) {
  return hs_state_time(review->state) < review->goal->first_frame;
}

/* No mesh resolves a corner, but by the first frame it has spread over a known length. It is enough to start with the
 * spacing that will resolve that. */
static double corner_spacing(const HsMeshReview *review, double radius) {
  double spread = fmin(cbrt(review->goal->capillarity * review->goal->first_frame), radius / 10);
  double spacing = spread * fmin(root(review, review->goal->accuracy * radius / spread), 0.1);
  return is_before_first_frame(review) ? fmax(spacing, SHORTEST_CORNER * radius) : 0;
}

/* A small loop may have fewer nodes, since its error is measured against the radius of all the fluid.
 * An arc from wall to wall counts as half a loop. */
static double *usual_spacings(const HsMeshReview *review, double radius) {
  const HsRim *rim = &review->mesh->rim;
  double *usual = g_new0(double, rim->n_loops);
  g_autofree int *n_contacts = g_new0(int, rim->n_loops);
  for (int i = 0; i < rim->n_nodes; i++) {
    usual[rim->loop[i]] += rim->kind[i] == HS_RIM_FREE ? hs_rim_spacing(rim, i) : 0;
    n_contacts[rim->loop[i]] += hs_rim_is_contact(rim, i);
  }
  for (int l = 0; l < rim->n_loops; l++)
    usual[l] /=
        (n_contacts[l] ? n_contacts[l] / 4.0 : 1) *
        fmax(review->goal->usual_nodes * root(review, fmin(hs_rim_loop_radius(rim, l) / radius, 1)), LEAST_LOOP_NODES);
  return usual;
}

static void space_rim(const HsMeshReview *review, double radius, double *spacing) {
  const HsRim *rim = &review->mesh->rim;
  const HsIndicators *indicators = review->indicators;
  g_autofree double *usual = usual_spacings(review, radius);
  g_autofree double *width = g_new(double, rim->n_nodes);
  for (int i = 0; i < rim->n_nodes; i++)
    width[i] = fmin(indicators->neck[i], indicators->gap[i]);
  hs_rim_limit_slope(rim, 1, width);
  double corner = corner_spacing(review, radius), scale = sqrt(review->goal->coarseness);
  for (int i = 0; i < rim->n_nodes; i++) {
    /* An edge that has collapsed, as nodes slide, must not set the spacing around it. */
    double h = hs_rim_spacing(rim, i), before = hs_rim_spacing(rim, rim->previous[i]);
    double longest = fmax(h, fmax(before, hs_rim_spacing(rim, rim->next[i])));
    double allowed = RIM_AIM * fmin(review->goal->accuracy * radius, ERROR_OVER_WIDTH * width[i]);
    double for_shape = fmin(h * root(review, allowed / indicators->rim_error[i]),
                            (before + h) / 2 * MOST_TURN / fabs(hs_rim_turn(rim, i)));
    /* Where the problem is ill-posed, finer nodes would only let ripples grow faster. */
    double length = indicators->capillary_length[i] > 0 ? indicators->capillary_length[i] : INFINITY;
    double for_waves = length * fmin(OVER_CAPILLARY_LENGTH * scale, MOST_OVER_CAPILLARY_LENGTH);
    double for_neck = indicators->neck[i] * OVER_NECK * fmin(scale, 1);
    double least = fmax(fmin(corner, CORNER_OVER_WIDTH * width[i]), FINEST_CORNER * corner);
    /* The flow that rounds a corner off is no instability. */
    double wanted = for_shape < least ? least : fmin(for_shape, for_waves);
    wanted = fmin(wanted, fmax(for_neck, FINEST_CORNER * corner));
    spacing[i] = fmin(CLAMP(wanted, h / MOST_REFINING, longest * MOST_COARSENING),
                      hs_rim_is_free(rim, i) ? usual[rim->loop[i]] : INFINITY);
  }
}

/* What is asked of one field. */
typedef struct {
  const HsFieldIndicators *indicators;
  double allowed, least_size;
  double patience; /* an element is not refined until it is this many times too long */
} Demand;

/* A jump in the initial field is treated as a corner is. A field that does not fit its condition on the rim starts a
 * layer there, whose error falls as 1 / t while diffusion thickens it. The opening of a run counts on that fall. */
static Demand demand_of(const HsMeshReview *review, const HsFieldIndicators *field, double radius) {
  const HsGoal *goal = review->goal;
  Demand demand = {.indicators = field, .allowed = goal->field_accuracy, .patience = 1};
  /* Without diffusion a jump stays one, and would draw ever more nodes. */
  if (field->diffusivity == 0 && !field->steady)
    demand.least_size = radius / 10 * root(review, goal->field_accuracy);
  if (field->steady || field->diffusivity == 0 || !is_before_first_frame(review))
    return demand;
  double spread = fmin(fmax(sqrt(field->diffusivity * goal->first_frame), radius / 100), radius / 10);
  demand.least_size = 2 * spread * root(review, goal->field_accuracy);
  double time = hs_state_time(review->state), fading = fmin(goal->opening, spread * spread / field->diffusivity);
  if (time > 0 && field->diffusivity * fading > pow(radius / 100, 2))
    demand.patience = root(review, fmax(fading / time, 1));
  return demand;
}

/* The length that a field needs of an element, which now has this size. A drift that outruns diffusion across an
 * element multiplies its error by about the Peclet number. */
static double size_for(const HsMeshReview *review, Demand demand, int element, double size) {
  const double most_amplification = 8;
  const HsFieldIndicators *field = demand.indicators;
  double wanted = size * root(review, FIELD_AIM * demand.allowed / field->error[element]);
  if (field->peclet)
    wanted = CLAMP(size / field->peclet[element], wanted / root(review, most_amplification), wanted);
  wanted = fmax(wanted, fmin(size, demand.patience * wanted));
  return fmax(wanted, fmax(size / MOST_REFINING, fmax(demand.least_size, field->least_size)));
}

/* Lowers the cell sizes, or for a field on the rim the spacing, to what the field needs. */
static void follow_field(const HsMeshReview *review, Demand demand, double *spacing) {
  const HsRim *rim = &review->mesh->rim;
  if (demand.indicators->on_rim)
    for (int i = 0; i < rim->n_nodes; i++)
      spacing[i] =
          fmin(spacing[i], size_for(review, demand, i / rim->order, rim->order * hs_rim_spacing(rim, i)) / rim->order);
  else
    for (int c = 0; c < review->mesh->n_cells; c++)
      review->cell_sizes[c] =
          fmin(review->cell_sizes[c], size_for(review, demand, c, review->indicators->cell_size[c]));
}

static void follow_fields(const HsMeshReview *review, double radius, double *spacing) {
  const HsGoal *goal = review->goal;
  const HsFieldIndicators *fields = review->indicators->fields;
  double usual = review->mesh->order * 2 * G_PI * radius / goal->usual_nodes;
  for (int c = 0; c < review->mesh->n_cells; c++)
    review->cell_sizes[c] = goal->grading * usual;
  /* An error in the pressure of order p + 1 moves the rim only at order 2 p. Near the rim the pressure is as rough as
   * the curvature, which cells smaller than the usual edge would not mend. */
  double power = (review->mesh->order + 1.0) / (2 * review->mesh->order);
  Demand pressure = {.indicators = &fields[HS_FIELD_PRESSURE],
                     .allowed = PRESSURE_ALLOWANCE * pow(goal->accuracy, power),
                     .least_size = usual,
                     .patience = 1};
  follow_field(review, pressure, spacing);
  /* A narrow push on the rim, as at a repulsion, is summed wrongly long before the rim's shape shows it. */
  Demand push = {.indicators = &review->indicators->rim_pressure,
                 .allowed = 4 * pressure.allowed,
                 .least_size = usual / 4,
                 .patience = 1};
  follow_field(review, push, spacing);
  for (int f = HS_FIELD_VELOCITY + 1; f < hs_state_n_fields(review->state); f++)
    follow_field(review, demand_of(review, &fields[f], radius), spacing);
}

/* On a stretching rim, the middle node of an edge drifts off its middle. That is an error too. */
static gboolean has_lopsided_edge(const HsMeshReview *review, double radius) {
  const HsRim *rim = &review->mesh->rim;
  for (int i = 1; rim->order == 2 && i < rim->n_nodes; i += 2) {
    double offset = fabs(hs_rim_spacing(rim, i) - hs_rim_spacing(rim, i - 1));
    if (rim->kind[i] == HS_RIM_FREE && offset > 0.1 * hs_rim_spacing(rim, i) &&
        offset * fabs(hs_rim_turn(rim, i)) > 5 * review->goal->accuracy * radius)
      return TRUE;
  }
  return FALSE;
}

static HsRemesh decide(gpointer data, const HsMeshReview *review, double *spacing) {
  const Adaptive *self = data;
  const HsMesh *mesh = review->mesh;
  double radius = hs_rim_radius(&mesh->rim);
  space_rim(review, radius, spacing);
  follow_fields(review, radius, spacing);
  double nodes = hs_review_settle(review, spacing);

  double rim_nodes = 0, coarsest_spacing = 0, coarsest_cell = 0;
  for (int i = 0; i < mesh->rim.n_nodes; i++) {
    double ratio = 2 * hs_rim_spacing(&mesh->rim, i) / (spacing[i] + spacing[mesh->rim.next[i]]);
    rim_nodes += mesh->rim.kind[i] == HS_RIM_FREE ? ratio : 1;
    coarsest_spacing = fmax(coarsest_spacing, ratio);
  }
  for (int c = 0; c < mesh->n_cells; c++)
    coarsest_cell = fmax(coarsest_cell, review->indicators->cell_size[c] / review->cell_sizes[c]);
  gboolean too_coarse = coarsest_spacing > COARSE_SPACING || coarsest_cell > COARSE_CELL;
  gboolean too_fine = rim_nodes < FEW_RIM_NODES * mesh->rim.n_nodes || nodes < FEW_NODES * mesh->n_nodes ||
                      (nodes >= review->goal->max_nodes && mesh->n_nodes > OVER_CEILING * nodes);
  return too_coarse || too_fine || has_lopsided_edge(review, radius) || hs_review_is_worn(review, self->threshold)
             ? HS_REMESH_RIM
             : HS_REMESH_NOTHING;
}

static const HsParam parameters[] = {
    HS_PARAM(Adaptive, threshold, REAL, "also remesh when the worst cell's quality is below this; 1 is equilateral",
             .fallback = "0.4", .range = "(0, 1)"),
    {0},
};

static const HsRemesherOps operations = {.decide = decide, .adapts = TRUE};

HS_PLUGIN(HS_REMESHER, "adaptive", operations,
          .summary = "refines and coarsens the rim and the cells, to meet the accuracy", .size = sizeof(Adaptive),
          .parameters = parameters);
