/* The lengths of edge that a chamber's walls need. */
#pragma once

#include "chamber/chamber.h"

/* Fills the chamber's `sources`, so that no edge on a wall turns by more than the angle `turn`, or is long against the
 * chamber's width there. */
void chamber_set_edge_sizes(Chamber *chamber, double turn);
