/* Surgery: changes of a rim's topology. Each change keeps the fluid's volume, unless a drop vanishes, and leaves the
 * arcs that are not involved as they are. */
#pragma once

#include "rim/clearance.h"
#include "rim/gap_integrals.h"
#include "surgery/outcome.h"

/* Cuts a neck or a film (with `removes_fluid`), or bridges an air gap, wherever it is narrower than twice `radius`. The
 * new tips have that radius. */
gboolean surgery_reconnect(const HsMesh *mesh, const GapProfile *gap, Narrowing site, gboolean removes_fluid,
                           double radius, Surgery *surgery, GError **error);

/* Moves a contact point that has almost reached a corner to about one radius beyond it. `recedes` says that the corner
 * is on the wet side. If the rim lies along the next wall, the sliver between them is cut or bridged instead. */
gboolean surgery_pass_corner(const HsMesh *mesh, const GapProfile *gap, Narrowing site, gboolean recedes, double radius,
                             Surgery *surgery, GError **error);

/* Removes the drop that a rim node belongs to (with `removes_fluid`), or fills the air that the node borders. */
gboolean surgery_remove(const HsMesh *mesh, const GapProfile *gap, int node, gboolean removes_fluid, Surgery *surgery,
                        GError **error);
