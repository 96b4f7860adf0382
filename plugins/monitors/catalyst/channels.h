/* A frame as VTK data. The arrays are copies, so no script can change the run. */
#pragma once

#include <heleshaw/monitor.h>
#include <vtkSmartPointer.h>
#include <vtkUnstructuredGrid.h>

/* The triangles, with every field. */
vtkSmartPointer<vtkUnstructuredGrid> mesh_channel(const HsFrame *frame, int active_field);

/* Segments from each rim node to the next, with every field and the number of each node's loop. */
vtkSmartPointer<vtkUnstructuredGrid> rim_channel(const HsFrame *frame, int active_field);
