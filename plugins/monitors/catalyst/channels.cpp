#include "channels.h"

#include "backend.h"

#include <algorithm>
#include <vtkDoubleArray.h>
#include <vtkIntArray.h>
#include <vtkPointData.h>
#include <vtkPoints.h>

/* VTK's vectors have three components. */
static vtkSmartPointer<vtkDoubleArray> make_array(const char *name, vtkIdType n, int components, const double *values) {
  auto array = vtkSmartPointer<vtkDoubleArray>::New();
  array->SetName(name);
  array->SetNumberOfComponents(components == 2 ? 3 : components);
  array->SetNumberOfTuples(n);
  array->FillValue(0);
  for (vtkIdType i = 0; i < n; i++)
    for (int k = 0; k < components; k++)
      array->SetTypedComponent(i, k, values[i * components + k]);
  return array;
}

/* The nodes of the rim or of the whole mesh, with no cells yet. */
static vtkSmartPointer<vtkUnstructuredGrid> make_nodes(const HsFrame *frame, bool of_rim, int active_field) {
  const HsState *state = frame->state;
  int n = of_rim ? hs_state_mesh(state)->rim.n_nodes : hs_state_mesh(state)->n_nodes;
  auto grid = vtkSmartPointer<vtkUnstructuredGrid>::New();
  vtkNew<vtkPoints> points;
  points->SetData(make_array("Points", n, 2, reinterpret_cast<const double *>(hs_state_mesh(state)->x)));
  grid->SetPoints(points);

  vtkPointData *fields = grid->GetPointData();
  for (int f = 0; f < hs_state_n_fields(state); f++)
    fields->AddArray(
        make_array(hs_state_field_name(state, f), n, hs_state_field_components(state, f), hs_state_field(state, f)));
  g_autoptr(GArray) integer_fields = backend_integer_fields(state, of_rim);
  for (guint k = 0; k < integer_fields->len; k++) {
    const IntegerField &integer_field = g_array_index(integer_fields, IntegerField, k);
    vtkNew<vtkIntArray> array;
    array->SetName(integer_field.name);
    for (int i = 0; i < n; i++)
      array->InsertNextValue(g_array_index(integer_field.values, int, i));
    fields->AddArray(array);
  }
  fields->SetActiveScalars(hs_state_field_name(state, active_field));
  fields->SetActiveVectors(hs_state_field_name(state, HS_FIELD_VELOCITY));

  double time = hs_state_time(state);
  grid->GetFieldData()->AddArray(make_array("TimeValue", 1, 1, &time));
  for (int c = 0; c < frame->n_columns; c++)
    grid->GetFieldData()->AddArray(make_array(frame->column_names[c], 1, 1, &frame->column_values[c]));
  return grid;
}

vtkSmartPointer<vtkUnstructuredGrid> mesh_channel(const HsFrame *frame, int active_field) {
  const HsMesh view = hs_state_frame_mesh(frame->state), *mesh = &view;
  auto grid = make_nodes(frame, false, active_field);
  grid->AllocateEstimate(mesh->n_cells, mesh->nodes_per_cell);
  for (int c = 0; c < mesh->n_cells; c++) {
    vtkIdType nodes[6];
    std::copy_n(hs_mesh_cell(mesh, c), mesh->nodes_per_cell, nodes);
    grid->InsertNextCell(mesh->order == 1 ? VTK_TRIANGLE : VTK_QUADRATIC_TRIANGLE, mesh->nodes_per_cell, nodes);
  }
  return grid;
}

vtkSmartPointer<vtkUnstructuredGrid> rim_channel(const HsFrame *frame, int active_field) {
  const HsRim *rim = &hs_state_mesh(frame->state)->rim;
  auto grid = make_nodes(frame, true, active_field);
  /* Straight at either order: ParaView 5.11 crashes when asked to subdivide a quadratic edge. */
  grid->AllocateEstimate(rim->n_nodes, 2);
  for (int i = 0; i < rim->n_nodes; i++) {
    const vtkIdType ends[] = {i, rim->next[i]};
    grid->InsertNextCell(VTK_LINE, 2, ends);
  }
  return grid;
}
