/* A lineage says which regions (drops and loops) of a new mesh come from which regions of the old mesh. Regions that
 * correspond form a family, and fields and masses are transferred only within a family. */
#pragma once

#include "element/support.h"
#include "surgery/outcome.h"

/* A region that no surgery has changed is a family of its own, numbered by the region's old index. All the regions that
 * a surgery has changed form this one family. */
enum { CHANGED_BY_SURGERY = -1 };

typedef struct {
  int *of_old[N_SUPPORTS], *of_new[N_SUPPORTS]; /* the family of each drop, and of each loop */
  const Surgery *surgery;                       /* NULL for a remesh */
} Lineage;

Lineage lineage_new(const HsMesh *old, const HsMesh *new_mesh, const Surgery *surgery);
void lineage_clear(Lineage *lineage);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Lineage, lineage_clear)
