"""A Catalyst script that renders the monitor's `field`, with the rim and the time, to extracts/FIELD-000000.png.

The camera follows the fluid, and the colours span each frame's values. Copy it to make your own.
"""
from typing import Any

from paraview import catalyst, simple

WIDTH, HEIGHT = 800, 600
BLACK = [0, 0, 0]

options = catalyst.Options()
options.ExtractsOutputDirectory = "extracts"

mesh = simple.TrivialProducer(registrationName="input")
rim = simple.TrivialProducer(registrationName="rim")


def current_grid() -> Any:
    """Catalyst 2 gives the grid as the one partition of its data."""
    data = mesh.GetClientSideObject().GetOutputDataObject(0)
    return data.GetPartition(0) if data.IsA("vtkPartitionedDataSet") else data


field = current_grid().GetPointData().GetScalars().GetName()

view = simple.CreateView("RenderView", ViewSize=[WIDTH, HEIGHT], OrientationAxesVisibility=0,
                         UseColorPaletteForBackground=0, Background=[1, 1, 1], CameraParallelProjection=1)

# Unlit, so that the colours are those of the bar.
fluid = simple.Show(mesh, view, Ambient=1, Diffuse=0, NonlinearSubdivisionLevel=2)
simple.ColorBy(fluid, ("POINTS", field))
colours = simple.GetColorTransferFunction(field)
# ParaView 6.1 shortened the name.
presets = simple.servermanager.vtkSMTransferFunctionPresets.GetInstance()
colours.ApplyPreset("Viridis" if presets.HasPreset("Viridis") else "Viridis (matplotlib)", True)
colours.AutomaticRescaleRangeMode = "Never"
fluid.SetScalarBarVisibility(view, True)
bar = simple.GetScalarBar(colours, view)
bar.TitleColor = bar.LabelColor = BLACK
bar.WindowLocation, bar.Position, bar.ScalarBarLength, bar.AddRangeLabels = "Any Location", [0.84, 0.1], 0.8, 0

outline = simple.Show(rim, view, AmbientColor=BLACK, DiffuseColor=BLACK, LineWidth=2)
outline.ColorArrayName = ["POINTS", ""]

clock = simple.Text()
simple.Show(clock, view, Color=BLACK, FontSize=18)

png = simple.CreateExtractor("PNG", view)
png.Writer.FileName = field + "-{timestep:06d}.png"
png.Writer.ImageResolution = [WIDTH, HEIGHT]

half_height = 0.0


def catalyst_execute(info: Any) -> None:
    global half_height
    grid = current_grid()
    clock.Text = f"t = {info.time:.6g}"

    values = grid.GetPointData().GetArray(field)
    low, high = values.GetRange(-1 if values.GetNumberOfComponents() > 1 else 0)
    # A field that is uniform up to rounding gets one colour.
    slack = 0 if high - low > 1e-9 * abs(high) else 1e-3 * abs(high) or 1
    colours.RescaleTransferFunction(low - slack, high + slack)

    x, y = (grid.GetFieldData().GetArray(name).GetValue(0) for name in ("centroid_x", "centroid_y"))
    left, right, bottom, top, _, _ = grid.GetBounds()
    reach = max(x - left, right - x, y - bottom, top - y)
    if 1.05 * reach > half_height:
        half_height = 1.3 * reach
    # The fluid sits left of the middle, clear of the colour bar.
    x += 0.2 * half_height
    view.CameraFocalPoint, view.CameraPosition = [x, y, 0], [x, y, 4 * half_height]
    view.CameraParallelScale = half_height
