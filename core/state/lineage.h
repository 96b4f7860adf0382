/* Which pieces of a new mesh come from which of the old one. Those of one family share their fields and masses. */
#pragma once

#include "element/support.h"
#include "surgery/outcome.h"

/* A piece that is left alone is a family of its own, under its old index. All those that a surgery has touched are one.
 */
enum { CHANGED_BY_SURGERY = -1 };

typedef struct {
  int *of_old[N_SUPPORTS], *of_new[N_SUPPORTS]; /* the family of each drop, and of each loop */
  const Surgery *surgery;                       /* NULL for a remesh */
} Lineage;

Lineage lineage_new(const HsMesh *old, const HsMesh *fresh, const Surgery *surgery);
void lineage_clear(Lineage *lineage);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Lineage, lineage_clear)
