/* The mesh follows the error indicators, to meet the study's accuracy. With p the element order, an error e at the
 * length h asks for the length h (allowed / e)^(1 / (p + 1)).
 *
 * The rim also resolves the capillary length, and the necks and air gaps, and the fields of the rim. The cells resolve
 * the other fields and the pressure. A new mesh is made when the present one is clearly too coarse somewhere, or
 * clearly too fine overall. Of several drops, those whose mesh still fits keep it. */
#include <heleshaw/remesher.h>

typedef struct {
  double threshold;
} Adaptive;

/* A new mesh aims at this fraction of the rim's accuracy, so that it lasts a while. */
static const double RIM_AIM = 0.25;
/* At a high order, the rim is too coarse once its indicator, which is a little above the true error, is this many
 * times the accuracy. */
static const double COARSE_RIM_ERROR = 1.15;
/* A new mesh aims at this fraction of the error allowed in a field. */
static const double FIELD_AIM = 0.25;
/* The factor on the error allowed in the pressure, which matters far less than that of the rim. */
static const double PRESSURE_ALLOWANCE = 5;
/* The factor at a high order, where a new mesh aims further below what is allowed. */
static const double HIGH_ORDER_PRESSURE_ALLOWANCE = 20;
/* A mesh is too coarse once a rim spacing is this many times what is wanted. */
static const double COARSE_SPACING = 1.35;
/* A mesh is too coarse once a cell is this many times as long as is wanted. */
static const double COARSE_CELL = 1.6;
/* A mesh is too fine once it needs only this fraction of its rim nodes. */
static const double FEW_RIM_NODES = 0.65;
/* The fraction for the first mesh at a high order, which is cheap to make again, and starts from a rim far too fine. */
static const double FEW_FIRST_RIM_NODES = 0.92;
/* A mesh is too fine once it needs only this fraction of all its nodes. */
static const double FEW_NODES = 0.45;
/* The count of a new mesh is an estimate, and may pass the ceiling by this factor. */
static const double OVER_CEILING = 1.2;
/* One remesh divides a length by at most this, since the indicators cannot predict errors on a very different mesh. */
static const double MOST_REFINING = 4;
/* For the same reason, one remesh multiplies a length by at most this. */
static const double MOST_COARSENING = 3;
/* The spacing over the capillary length, at the default accuracy. */
static const double OVER_CAPILLARY_LENGTH = 0.5;
/* The largest spacing over the capillary length, at any accuracy. */
static const double MOST_OVER_CAPILLARY_LENGTH = 0.6;
/* The spacing over a neck's width, at the default accuracy or a looser one. */
static const double OVER_NECK = 1.1;
/* The largest angle, in radians, by which the rim may turn at a node. Beyond it, as at a corner, the error no longer
 * follows its formula. */
static const double MOST_TURN = 0.25;
/* At a high order, the largest angle by which a whole edge may turn, so that its cell keeps a good shape. */
static const double MOST_EDGE_TURN = 0.8;
/* The rim's error stays below this fraction of the width of a neck or an air gap. */
static const double ERROR_OVER_WIDTH = 0.01;
/* An edge departs from its chord by at most this fraction of the width of an air gap. */
static const double SAGITTA_OVER_AIR_GAP = 0.25;
/* The spacing at an initial corner, over the width of a neck or an air gap beside it. */
static const double CORNER_OVER_WIDTH = 0.125;
/* The spacing at an initial corner is at least this fraction of corner_spacing(), or the narrowing sides of a wedge
 * would be refined for ever. */
static const double FINEST_CORNER = 0.0625;
/* However soon the first frame comes, a corner's spacing is at least this fraction of the radius. */
static const double SHORTEST_CORNER = 2e-4;
/* The fewest nodes of a loop up to order 2, and its fewest edges above. */
enum { LEAST_LOOP_NODES = 32, LEAST_LOOP_EDGES = 12 };

/* The factor on a length that changes an error by `ratio`. */
static double length_factor(const HsMeshReview *review, double ratio) {
  return pow(ratio, 1.0 / (review->mesh->order + 1));
}

static gboolean is_high_order(const HsMeshReview *review) { return review->mesh->order > 2; }

/* The rules on the shape of cells are stated for quadratic edges. An edge of higher order has this many times their
 * nodes, and its spacing is less by as much. */
static double crowding(const HsMeshReview *review) { return MAX(review->mesh->order, 2) / 2.0; }

/* The error grows faster with the length at a higher order. So that it is no larger once a length has grown by `slack`,
 * the aim is lowered. */
static double aim_at_order(const HsMeshReview *review, double aim, double slack) {
  return aim / pow(slack, MAX(review->mesh->order - 2, 0));
}

static gboolean is_before_first_frame(const HsMeshReview *review) {
  return hs_state_time(review->state) < review->goal->first_frame;
}

/* A corner or a jump is assumed to smooth out over at most the radius divided by this. */
static const double RADIUS_OVER_MOST_SMOOTHING = 10;
/* The spacing at a corner is at most this fraction of the length over which it smooths out. */
static const double MOST_SPACING_OVER_SMOOTHING = 0.1;

/* As a corner rounds off, it stretches any field on the rim, and leaves an error in proportion to the spacing. The
 * spacing is then at most this many times accuracy R. */
static const double CORNER_SPACING_WITH_FIELD = 8;

static gboolean has_rim_field(const HsState *state) {
  for (int f = 0; f < hs_state_n_fields(state); f++)
    if (hs_state_field_is_on_rim(state, f))
      return TRUE;
  return FALSE;
}

/* No mesh resolves a corner, but by the first frame surface tension has smoothed it over a known length. It is enough
 * to start with the spacing that resolves that length. */
static double corner_spacing(const HsMeshReview *review, double radius) {
  double smoothing_length =
      fmin(cbrt(review->goal->capillarity * review->goal->first_frame), radius / RADIUS_OVER_MOST_SMOOTHING);
  double spacing = smoothing_length * fmin(pow(review->goal->accuracy * radius / smoothing_length,
                                               review->mesh->order == 1 ? 0.5 : 1.0 / 3),
                                           MOST_SPACING_OVER_SMOOTHING);
  if (has_rim_field(review->state))
    spacing = fmin(spacing, CORNER_SPACING_WITH_FIELD * review->goal->accuracy * radius);
  return is_before_first_frame(review) ? fmax(spacing, SHORTEST_CORNER * radius) : 0;
}

/* The largest spacing of each loop, however smooth it is. A small loop may have fewer nodes, since its error is
 * measured against the radius of all the fluid. An arc from wall to wall counts as half a loop. */
static double *usual_spacings(const HsMeshReview *review, double radius) {
  const HsRim *rim = &review->mesh->rim;
  double *spacings = g_new0(double, rim->n_loops);
  g_autofree int *n_contacts = g_new0(int, rim->n_loops);
  for (int i = 0; i < rim->n_nodes; i++) {
    spacings[rim->loop[i]] += rim->kind[i] == HS_RIM_FREE ? hs_rim_spacing(rim, i) : 0;
    n_contacts[rim->loop[i]] += hs_rim_is_contact(rim, i);
  }
  for (int l = 0; l < rim->n_loops; l++)
    spacings[l] /= (n_contacts[l] ? n_contacts[l] / 4.0 : 1) *
                   fmax(review->goal->usual_nodes * length_factor(review, fmin(hs_rim_loop_radius(rim, l) / radius, 1)),
                        is_high_order(review) ? LEAST_LOOP_EDGES * rim->order : LEAST_LOOP_NODES);
  return spacings;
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
    double h = hs_rim_resolution(rim, i),
           longest = fmax(h, fmax(hs_rim_resolution(rim, rim->previous[i]), hs_rim_resolution(rim, rim->next[i])));
    double curvature = hs_rim_bend(rim, i);
    double allowed = RIM_AIM * fmin(review->goal->accuracy * radius, ERROR_OVER_WIDTH * width[i]);
    double for_shape = fmin(h * length_factor(review, allowed / indicators->rim_error[i]),
                            (is_high_order(review) ? MOST_EDGE_TURN / rim->order : MOST_TURN) / curvature);
    /* Where the problem is ill-posed, finer nodes would only let ripples grow faster. */
    double length = indicators->capillary_length[i] > 0 ? indicators->capillary_length[i] : INFINITY;
    double for_waves = length * fmin(OVER_CAPILLARY_LENGTH * scale, MOST_OVER_CAPILLARY_LENGTH);
    double for_neck = indicators->neck[i] * OVER_NECK * fmin(scale, 1) / crowding(review);
    /* The chord of a long edge must not reach across an air gap. */
    if (is_high_order(review))
      for_neck = fmin(for_neck, sqrt(8 * SAGITTA_OVER_AIR_GAP * indicators->gap[i] / curvature) / rim->order);
    double least = fmax(fmin(corner, CORNER_OVER_WIDTH * width[i]), FINEST_CORNER * corner);
    /* At a corner the capillary length is ignored, since the flow that rounds the corner off is not an instability. */
    double wanted = for_shape < least ? least : fmin(for_shape, for_waves);
    wanted = fmax(fmin(wanted, for_neck), FINEST_CORNER * corner);
    spacing[i] = fmin(CLAMP(wanted, h / MOST_REFINING, longest * MOST_COARSENING),
                      hs_rim_is_free(rim, i) ? usual[rim->loop[i]] : INFINITY);
  }
}

/* The accuracy that the mesh must give one field. */
typedef struct {
  const HsFieldIndicators *indicators;
  double allowed;    /* the error, over the field's size */
  double least_size; /* below which no element is refined for this field */
  double slack;      /* an element is not refined until it is this many times too long */
} FieldTarget;

/* In a field without diffusion, a jump is resolved as if its width were the radius divided by this. */
static const double RADIUS_OVER_JUMP_WIDTH = 10;
/* A jump in a diffusing field is assumed to smooth out over at least the radius divided by this. */
static const double RADIUS_OVER_LEAST_SMOOTHING = 100;
/* The width of a smoothed jump, over its diffusion length. */
static const double JUMP_WIDTH_OVER_SMOOTHING = 2;

/* A field on the rim acts on it directly, and costs few nodes. At a high order, its error is therefore at most this
 * many times the rim's accuracy. */
static const double RIM_FIELD_OVER_ACCURACY = 4;

/* A jump in the initial field is treated as a corner is. A field that does not fit its condition on the rim starts a
 * layer there, which diffusion thickens as sqrt(t). At order 2, its error falls as 1 / t. During the opening of the run
 * (see HsGoal), elements are therefore refined only as far as the thickened layer will need. */
static FieldTarget target_of(const HsMeshReview *review, const HsFieldIndicators *field, double radius) {
  const HsGoal *goal = review->goal;
  FieldTarget target = {.indicators = field, .allowed = goal->field_accuracy, .slack = 1};
  if (field->on_rim && is_high_order(review))
    target.allowed = fmin(target.allowed, RIM_FIELD_OVER_ACCURACY * goal->accuracy);
  /* Without diffusion a jump never smooths out, and would attract ever more nodes. */
  if (field->diffusivity == 0 && !field->steady)
    target.least_size = radius / RADIUS_OVER_JUMP_WIDTH * length_factor(review, goal->field_accuracy);
  if (field->steady || field->diffusivity == 0 || !is_before_first_frame(review))
    return target;
  double smoothing_length =
      fmin(fmax(sqrt(field->diffusivity * goal->first_frame), radius / RADIUS_OVER_LEAST_SMOOTHING),
           radius / RADIUS_OVER_MOST_SMOOTHING);
  target.least_size = JUMP_WIDTH_OVER_SMOOTHING * smoothing_length * length_factor(review, goal->field_accuracy);
  double time = hs_state_time(review->state),
         decay_time = fmin(goal->opening, smoothing_length * smoothing_length / field->diffusivity);
  if (time > 0 && field->diffusivity * decay_time > pow(radius / RADIUS_OVER_LEAST_SMOOTHING, 2))
    target.slack = pow(fmax(decay_time / time, 1), review->mesh->order == 2 ? 1.0 / 3 : 0.5);
  return target;
}

/* Advection is assumed to multiply a field's error by at most this. */
static const double MOST_AMPLIFICATION = 8;

/* The size that an element needs for one field, given its present size. Advection that dominates diffusion across an
 * element multiplies the field's error by about the Peclet number. */
static double size_for(const HsMeshReview *review, FieldTarget target, int element, double size) {
  const HsFieldIndicators *field = target.indicators;
  double wanted = size * length_factor(review, aim_at_order(review, FIELD_AIM, COARSE_CELL) * target.allowed /
                                                   field->error[element]);
  if (field->peclet)
    wanted = CLAMP(size / field->peclet[element], wanted / length_factor(review, MOST_AMPLIFICATION), wanted);
  wanted = fmax(wanted, fmin(size, target.slack * wanted));
  return fmax(wanted, fmax(size / MOST_REFINING, fmax(target.least_size, field->least_size)));
}

/* Lowers the cell sizes, or for a field on the rim the spacing, to what the field needs. */
static void follow_field(const HsMeshReview *review, FieldTarget target, double *spacing) {
  const HsRim *rim = &review->mesh->rim;
  if (target.indicators->on_rim)
    for (int i = 0; i < rim->n_nodes; i++)
      spacing[i] = fmin(spacing[i],
                        size_for(review, target, i / rim->order, rim->order * hs_rim_resolution(rim, i)) / rim->order);
  else
    for (int c = 0; c < review->mesh->n_cells; c++)
      review->cell_sizes[c] =
          fmin(review->cell_sizes[c], size_for(review, target, c, review->indicators->cell_size[c]));
}

/* The rim pressure g may have this many times the error that is allowed in the pressure. */
static const double RIM_PRESSURE_ALLOWANCE = 4;
/* The factor at a high order, where an edge is long enough to hold a whole patch of contact. */
static const double HIGH_ORDER_RIM_PRESSURE_ALLOWANCE = 0.15;
/* The rim pressure can refine the usual edge by at most this factor. */
static const double MOST_RIM_PRESSURE_REFINING = 4;

/* At a high order, the pressure can refine the usual edge by at most this factor, except where it is singular. */
static const double MOST_PRESSURE_REFINING = 16;
/* The displacement of the rim by the pressure's error in a cell beside it may be this many times accuracy R. */
static const double DISPLACEMENT_ALLOWANCE = 25;
/* The factor where the rim is unstable. */
static const double UNSTABLE_DISPLACEMENT_ALLOWANCE = 1;

/* The pressure's singularity at a contact point is mild: a cell of size h there displaces the rim by about h^3 / R^2.
 * The smallest such cell is this fraction of the size at which that would be accuracy R. */
static const double FINEST_CONTACT_CELL = 0.05;

/* A wall has a corner where it turns by more than this angle at one node. */
static const double LEAST_WALL_CORNER = 0.2;

/* Whether a node is a corner of the walls, or the end of a port. */
static gboolean is_fixed_singularity(const HsRim *rim, int node) {
  int before = rim->previous[node];
  double turn = hs_angle(hs_sub(rim->x[node], rim->x[before]), hs_sub(rim->x[rim->next[node]], rim->x[node]));
  return !hs_rim_is_free(rim, node) && (rim->kind[node] != rim->kind[before] || fabs(turn) > LEAST_WALL_CORNER);
}

/* Two more rules hold at a high order. Cells are graded towards corners, ports and contact points, where the pressure
 * is singular, for as long as its error asks for that. And beside the free rim, the pressure's error must not displace
 * the rim by more than the accuracy, or it would seed false fingers. */
static void follow_pressure_closely(const HsMeshReview *review, FieldTarget pressure, double radius) {
  const HsMesh *mesh = review->mesh;
  double corner = mesh->order * corner_spacing(review, radius),
         contact = fmax(corner, FINEST_CONTACT_CELL * radius * cbrt(review->goal->accuracy));
  for (int c = 0; c < mesh->n_cells; c++) {
    FieldTarget target = pressure;
    target.least_size = fmax(pressure.least_size / MOST_PRESSURE_REFINING, corner);
    for (const int *vertex = hs_mesh_cell(mesh, c); vertex < hs_mesh_cell(mesh, c) + 3; vertex++) {
      if (*vertex >= mesh->rim.n_nodes)
        continue;
      double allowance = isfinite(review->indicators->capillary_length[*vertex]) ? UNSTABLE_DISPLACEMENT_ALLOWANCE
                                                                                 : DISPLACEMENT_ALLOWANCE;
      target.allowed = fmin(target.allowed,
                            allowance * review->goal->accuracy * radius / review->indicators->pressure_effect[*vertex]);
      if (is_fixed_singularity(&mesh->rim, *vertex) || hs_rim_is_contact(&mesh->rim, *vertex))
        target.least_size = fmin(target.least_size, hs_rim_is_contact(&mesh->rim, *vertex) ? contact : 0);
    }
    review->cell_sizes[c] = fmin(review->cell_sizes[c], size_for(review, target, c, review->indicators->cell_size[c]));
  }
}

/* The pressure has a layer on the rim if its screening length is below this many radii. */
static const double THIN_LAYER = 1;
/* The error allowed in that layer, over sqrt(accuracy). */
static const double LAYER_ALLOWANCE = 0.35;

/* The flow through the rim is set within the layer, and its error is about the square of the pressure's there. */
static void follow_screening_layer(const HsMeshReview *review, double radius) {
  const HsIndicators *indicators = review->indicators;
  FieldTarget target = {.indicators = &indicators->fields[HS_FIELD_PRESSURE],
                        .allowed = LAYER_ALLOWANCE * sqrt(review->goal->accuracy),
                        .slack = 1};
  for (int c = 0; indicators->screening_length && c < review->mesh->n_cells; c++) {
    target.least_size = indicators->screening_length[c] * crowding(review) * length_factor(review, target.allowed);
    if (indicators->screening_length[c] < THIN_LAYER * radius)
      review->cell_sizes[c] = fmin(review->cell_sizes[c], size_for(review, target, c, indicators->cell_size[c]));
  }
}

/* The length of an edge at a jump in the tension or the drag, over sqrt(accuracy) R. */
static const double EDGE_AT_JUMP = 2;

static void follow_fields(const HsMeshReview *review, double radius, double *spacing) {
  const HsGoal *goal = review->goal;
  const HsFieldIndicators *fields = review->indicators->fields;
  double usual = review->mesh->order * 2 * G_PI * radius / goal->usual_nodes;
  for (int c = 0; c < review->mesh->n_cells; c++)
    review->cell_sizes[c] = goal->grading * usual;
  /* An error in the pressure of order p + 1 moves the rim only at order 2 p. Near the rim the pressure is as rough as
   * the curvature, which cells smaller than the usual edge would not mend. */
  double power = (review->mesh->order + 1.0) / (2 * review->mesh->order);
  FieldTarget pressure = {.indicators = &fields[HS_FIELD_PRESSURE],
                          .allowed = (is_high_order(review) ? HIGH_ORDER_PRESSURE_ALLOWANCE : PRESSURE_ALLOWANCE) *
                                     pow(goal->accuracy, power),
                          .least_size = usual,
                          .slack = 1};
  if (is_high_order(review))
    follow_pressure_closely(review, pressure, radius);
  else
    follow_field(review, pressure, spacing);
  follow_screening_layer(review, radius);
  /* A narrow peak of the rim pressure, as from repulsion, is integrated wrongly long before the rim's shape shows
   * it. */
  FieldTarget rim_pressure = {.indicators = &review->indicators->rim_pressure,
                              .allowed =
                                  (is_high_order(review) ? HIGH_ORDER_RIM_PRESSURE_ALLOWANCE : RIM_PRESSURE_ALLOWANCE) *
                                  pressure.allowed,
                              .least_size = usual / MOST_RIM_PRESSURE_REFINING,
                              .slack = 1};
  follow_field(review, rim_pressure, spacing);
  /* The flow's error is about the square of the mobility's. */
  FieldTarget mobility = {.indicators = &review->indicators->mobility, .allowed = sqrt(goal->accuracy), .slack = 1};
  if (mobility.indicators->error)
    follow_field(review, mobility, spacing);
  /* So is that from the tension and the drag. At a jump in either, it goes as the square of the edge's length. */
  FieldTarget rim_laws = {.indicators = &review->indicators->rim_laws,
                          .allowed = sqrt(goal->accuracy),
                          .least_size = EDGE_AT_JUMP * sqrt(goal->accuracy) * radius,
                          .slack = 1};
  follow_field(review, rim_laws, spacing);
  for (int f = HS_FIELD_VELOCITY + 1; f < hs_state_n_fields(review->state); f++)
    follow_field(review, target_of(review, &fields[f], radius), spacing);
}

/* An edge is lopsided if its two halves differ by this fraction of the length of one. */
static const double LOPSIDED_OFFSET = 0.1;
/* A lopsided edge calls for a remesh once that difference times the rim's turn is this many times accuracy R. */
static const double LOPSIDED_ERROR = 5;

/* On a stretching rim, the middle node of an edge drifts away from the edge's midpoint, which adds to the rim's
 * error. */
static gboolean is_lopsided(const HsMeshReview *review, int edge, double radius) {
  const HsRim *rim = &review->mesh->rim;
  if (rim->order != 2 || !hs_rim_edge_is_free(rim, edge))
    return FALSE;
  int middle = 2 * edge + 1;
  double offset = fabs(hs_rim_spacing(rim, middle) - hs_rim_spacing(rim, middle - 1));
  return offset > LOPSIDED_OFFSET * hs_rim_spacing(rim, middle) &&
         offset * fabs(hs_rim_turn(rim, middle)) > LOPSIDED_ERROR * review->goal->accuracy * radius;
}

/* An edge whose error is too large calls for a remesh only if that would shorten it by this factor. */
static const double USEFUL_REFINING = 1.1;

/* The wanted spacing can change much along an edge of high order, so the edge is judged as a whole. Returns its length
 * over the one at which it is too coarse. */
static double coarseness_of_edge(const HsMeshReview *review, int edge, const double *spacing, double radius) {
  const HsRim *rim = &review->mesh->rim;
  int first = edge * rim->order;
  double ratio = 0;
  for (int i = first; i < first + rim->order; i++)
    ratio += 2 * hs_rim_spacing(rim, i) / (spacing[i] + spacing[rim->next[i]]) / rim->order;
  gboolean is_inaccurate = review->indicators->rim_error[first] > COARSE_RIM_ERROR * review->goal->accuracy * radius;
  return ratio / (is_inaccurate ? USEFUL_REFINING : COARSE_SPACING);
}

/* How well the mesh of one drop fits the wanted lengths. */
typedef struct {
  double coarseness; /* the largest ratio of a length to the one at which it is too coarse */
  double rim_nodes, wanted_rim_nodes;
  gboolean is_lopsided;
} Fit;

static Fit *fits_of_drops(const HsMeshReview *review, const double *spacing, double radius) {
  const HsMesh *mesh = review->mesh;
  Fit *fits = g_new0(Fit, mesh->n_drops);
  for (int i = 0; i < mesh->rim.n_nodes; i++) {
    Fit *fit = &fits[mesh->drop[i]];
    double ratio = 2 * hs_rim_resolution(&mesh->rim, i) / (spacing[i] + spacing[mesh->rim.next[i]]);
    fit->rim_nodes++;
    fit->wanted_rim_nodes += mesh->rim.kind[i] == HS_RIM_FREE ? ratio : 1;
    if (!is_high_order(review))
      fit->coarseness = fmax(fit->coarseness, ratio / COARSE_SPACING);
    else if (i % mesh->order == 0)
      fit->coarseness = fmax(fit->coarseness, coarseness_of_edge(review, i / mesh->order, spacing, radius));
    fit->is_lopsided |= i % mesh->order == 0 && is_lopsided(review, i / mesh->order, radius);
  }
  for (int c = 0; c < mesh->n_cells; c++) {
    Fit *fit = &fits[mesh->drop[hs_mesh_cell(mesh, c)[0]]];
    fit->coarseness = fmax(fit->coarseness, review->indicators->cell_size[c] / review->cell_sizes[c] / COARSE_CELL);
  }
  return fits;
}

/* When some drops are remeshed, so is any other that would soon need it. A drop keeps its mesh only if its coarseness
 * is below the first of these, and it wants at least the second as a fraction of its rim nodes. */
static const double KEPT_COARSENESS = 0.85, KEPT_RIM_NODES = 0.8;
/* Its cells must also be this many times as good as the threshold. A kept mesh counts as new, and
 * hs_review_is_worn() would let a worse one wear past the threshold. */
static const double KEPT_QUALITY = 4.0 / 3;

static void keep_sound_drops(const HsMeshReview *review, const Fit *fits, double threshold) {
  const HsMesh *mesh = review->mesh;
  for (int d = 0; d < mesh->n_drops; d++)
    review->keeps_mesh[d] = fits[d].coarseness < KEPT_COARSENESS && !fits[d].is_lopsided &&
                            fits[d].wanted_rim_nodes > KEPT_RIM_NODES * fits[d].rim_nodes;
  HsMesh one_cell = *mesh;
  one_cell.n_cells = 1;
  for (int c = 0; c < mesh->n_cells; c++) {
    one_cell.cells = hs_mesh_cell(mesh, c);
    gboolean *keeps = &review->keeps_mesh[mesh->drop[one_cell.cells[0]]];
    *keeps = *keeps && hs_mesh_quality(&one_cell, NULL) > KEPT_QUALITY * threshold;
  }
}

/* A mesh of high order would be refined towards a new tip at every step, and the steps would shrink without end. */
static void forgo_refining(const HsMeshReview *review, double *spacing) {
  for (int i = 0; i < review->mesh->rim.n_nodes; i++)
    spacing[i] = fmax(spacing[i], hs_rim_resolution(&review->mesh->rim, i));
  for (int c = 0; c < review->mesh->n_cells; c++)
    review->cell_sizes[c] = fmax(review->cell_sizes[c], review->indicators->cell_size[c]);
}

static HsRemesh decide(gpointer data, const HsMeshReview *review, double *spacing) {
  const Adaptive *self = data;
  const HsMesh *mesh = review->mesh;
  double radius = hs_rim_radius(&mesh->rim);
  space_rim(review, radius, spacing);
  follow_fields(review, radius, spacing);
  gboolean waits = is_high_order(review) && review->indicators->tips_are_settling;
  if (waits)
    forgo_refining(review, spacing);
  double nodes = hs_review_settle(review, spacing);

  g_autofree Fit *fits = fits_of_drops(review, spacing, radius);
  double rim_nodes = 0;
  gboolean is_due = hs_review_is_worn(review, self->threshold);
  for (int d = 0; d < mesh->n_drops; d++) {
    rim_nodes += fits[d].wanted_rim_nodes;
    is_due |= (fits[d].coarseness > 1 && !waits) || fits[d].is_lopsided;
  }
  gboolean too_fine = rim_nodes < (is_high_order(review) && review->step == 0 ? FEW_FIRST_RIM_NODES : FEW_RIM_NODES) *
                                      mesh->rim.n_nodes ||
                      nodes < FEW_NODES * mesh->n_nodes ||
                      (nodes >= review->goal->max_nodes && mesh->n_nodes > OVER_CEILING * nodes);
  if (is_due && !too_fine)
    keep_sound_drops(review, fits, self->threshold);
  return is_due || too_fine ? HS_REMESH_RIM : HS_REMESH_NOTHING;
}

static const HsParam parameters[] = {
    HS_PARAM(Adaptive, threshold, REAL, "also remesh when the worst cell's quality is below this; 1 is equilateral",
             .fallback = "0.4", .range = "(0, 1)"),
    {0},
};

static const HsRemesherOps operations = {.decide = decide, .adapts = TRUE};

HS_PLUGIN(HS_REMESHER, "adaptive", operations,
          .summary = "refines and coarsens the rim and the cells, to meet the accuracy", .size = sizeof(Adaptive),
          .parameters = parameters, .orders = HS_ALL_ORDERS);
