#include "state/lineage.h"

static int *singleton_families(int n) {
  int *families = g_new0(int, n);
  for (int i = 0; i < n; i++)
    families[i] = i;
  return families;
}

Lineage lineage_new(const HsMesh *old, const HsMesh *new_mesh, const Surgery *surgery) {
  Lineage lineage = {.surgery = surgery};
  for (Support support = 0; support < N_SUPPORTS; support++) {
    lineage.of_old[support] = singleton_families(support_n_regions(old, support));
    lineage.of_new[support] = singleton_families(support_n_regions(new_mesh, support));
  }
  for (int l = 0; surgery && l < old->rim.n_loops; l++)
    if (surgery->replaced[l])
      lineage.of_old[ON_RIM][l] = lineage.of_old[IN_BULK][old->drop[old->rim.loop_start[l]]] = CHANGED_BY_SURGERY;
  for (int l = 0; surgery && l < new_mesh->rim.n_loops; l++) {
    int origin = surgery->origin[l];
    lineage.of_new[ON_RIM][l] = origin < 0 ? CHANGED_BY_SURGERY : origin;
    lineage.of_new[IN_BULK][new_mesh->drop[new_mesh->rim.loop_start[l]]] =
        origin < 0 ? CHANGED_BY_SURGERY : lineage.of_old[IN_BULK][old->drop[old->rim.loop_start[origin]]];
  }
  return lineage;
}

void lineage_clear(Lineage *lineage) {
  for (Support support = 0; support < N_SUPPORTS; support++) {
    g_free(lineage->of_old[support]);
    g_free(lineage->of_new[support]);
  }
}
