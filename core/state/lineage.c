#include "state/lineage.h"

static int *own_families(int n) {
  int *families = g_new0(int, n);
  for (int i = 0; i < n; i++)
    families[i] = i;
  return families;
}

Lineage lineage_new(const HsMesh *old, const HsMesh *fresh, const Surgery *surgery) {
  Lineage lineage = {.surgery = surgery};
  for (Place place = 0; place < N_PLACES; place++) {
    lineage.of_old[place] = own_families(place_pieces(old, place));
    lineage.of_new[place] = own_families(place_pieces(fresh, place));
  }
  for (int l = 0; surgery && l < old->rim.n_loops; l++)
    if (surgery->replaced[l])
      lineage.of_old[ON_RIM][l] = lineage.of_old[IN_BULK][old->drop[old->rim.loop_start[l]]] = TOUCHED;
  for (int l = 0; surgery && l < fresh->rim.n_loops; l++) {
    int origin = surgery->origin[l];
    lineage.of_new[ON_RIM][l] = origin < 0 ? TOUCHED : origin;
    lineage.of_new[IN_BULK][fresh->drop[fresh->rim.loop_start[l]]] =
        origin < 0 ? TOUCHED : lineage.of_old[IN_BULK][old->drop[old->rim.loop_start[origin]]];
  }
  return lineage;
}

void lineage_clear(Lineage *lineage) {
  for (Place place = 0; place < N_PLACES; place++) {
    g_free(lineage->of_old[place]);
    g_free(lineage->of_new[place]);
  }
}
