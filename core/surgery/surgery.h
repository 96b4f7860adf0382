/* Changes of a rim's topology. Each keeps the fluid's area, unless a drop vanishes, and leaves other arcs as they are.
 */
#pragma once

#include "rim/clearance.h"
#include "surgery/outcome.h"

/* Cuts a neck or a film, or bridges a gap, wherever it is narrower than two radii. The new tips have that radius. */
gboolean surgery_reconnect(const HsMesh *mesh, Narrowing site, gboolean of_fluid, double radius, Surgery *surgery,
                           GError **error);

/* Moves a contact point past the corner that it has all but reached, to about one radius beyond. Where the rim lies
 * along the next wall, what is between them is cut or bridged instead. */
gboolean surgery_pass_corner(const HsMesh *mesh, Narrowing site, gboolean recedes, double radius, Surgery *surgery,
                             GError **error);

/* Takes away the drop that a rim node belongs to, or fills the air that it borders. */
gboolean surgery_remove(const HsMesh *mesh, int node, gboolean of_fluid, Surgery *surgery, GError **error);
