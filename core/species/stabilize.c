/* Let P project a gradient onto continuous linear functions, with lumped masses and the viscosity as weight. P is
 * symmetric and lies between 0 and 1, so the net term (viscosity (1 - P)^2 grad c, grad q) can only damp. It is of high
 * order where c is smooth, and it keeps mass. With the whole diffusion implicit, it is stable at any step. */
#include "species/stabilize.h"

/* A quadrature point. */
typedef struct {
  double weight; /* times the viscosity */
  HsVec2 gradient, rough;
  int corners[3];
  double hats[3]; /* the linear basis functions of those corners */
} Sample;

static Sample sample_at(const HsCell *cell, int order, Support support, int k) {
  const double *basis = cell->basis[k];
  Sample sample = {.weight = cell->weight[k]};
  for (int a = 0; a < (support == ON_RIM ? 2 : 3); a++) {
    int corner = support == ON_RIM ? a * order : a;
    double middles = order == 1 ? 0 : support == ON_RIM ? basis[1] : basis[3 + a] + basis[3 + (a + 2) % 3];
    sample.corners[a] = cell->nodes[corner];
    sample.hats[a] = basis[corner] + middles / 2;
  }
  return sample;
}

/* Applies 1 - P to the rough parts. */
static void remove_projection(gsize n_samples, Sample *samples, int n_nodes) {
  g_autofree HsVec2 *sums = g_new0(HsVec2, n_nodes);
  g_autofree double *weights = g_new0(double, n_nodes);
  for (Sample *sample = samples; sample < samples + n_samples; sample++)
    for (int a = 0; a < 3; a++) {
      sums[sample->corners[a]] =
          hs_add_scaled(sums[sample->corners[a]], sample->weight * sample->hats[a], sample->rough);
      weights[sample->corners[a]] += sample->weight * sample->hats[a];
    }
  for (Sample *sample = samples; sample < samples + n_samples; sample++)
    for (int a = 0; a < 3; a++)
      if (weights[sample->corners[a]] > 0)
        sample->rough =
            hs_add_scaled(sample->rough, -sample->hats[a] / weights[sample->corners[a]], sums[sample->corners[a]]);
}

void stabilize(const HsMesh *mesh, Support support, const double *viscosity, const double *c, double *load) {
  int size = support_element_size(mesh, support);
  gsize n_samples = (gsize)size * support_n_elements(mesh, support);
  g_autofree Sample *samples = g_new0(Sample, n_samples);
  Element element;
  const HsCell *cell = &element.cell;
  for (gsize e = 0; e < (gsize)support_n_elements(mesh, support); e++) {
    element_at(&element, mesh, support, (int)e);
    for (int k = 0; k < size; k++) {
      Sample *sample = &samples[e * size + k];
      *sample = sample_at(cell, mesh->order, support, k);
      sample->weight *= viscosity[e * size + k];
      sample->gradient = sample->rough = hs_cell_gradient(cell, k, c);
    }
  }
  remove_projection(n_samples, samples, support_n_nodes(mesh, support));
  remove_projection(n_samples, samples, support_n_nodes(mesh, support));
  for (gsize e = 0; e < (gsize)support_n_elements(mesh, support); e++) {
    element_at(&element, mesh, support, (int)e);
    for (int k = 0; k < size; k++) {
      const Sample *sample = &samples[e * size + k];
      HsVec2 smooth = hs_scale(sample->weight, hs_sub(sample->gradient, sample->rough));
      for (int a = 0; a < size; a++)
        load[cell->nodes[a]] += hs_dot(smooth, cell->gradient[k][a]);
    }
  }
}
