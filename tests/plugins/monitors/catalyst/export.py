"""Has ParaView export a Catalyst script, as File > Save Catalyst State does. Usage: export.py DROPLET.pvd SCRIPT.py"""
import sys

from paraview import catalyst, simple
from paraview.detail.catalyst_export import save_catalyst_state

reader = simple.PVDReader(registrationName="input", FileName=sys.argv[1])
view = simple.CreateView("RenderView", ViewSize=[240, 200], OrientationAxesVisibility=0)
simple.ColorBy(simple.Show(reader, view), ("POINTS", "pressure"))
simple.ResetCamera(view)
simple.CreateExtractor("PNG", view).Writer.ImageResolution = [240, 200]
simple.CreateExtractor("VTU", reader)
options = catalyst.Options()
save_catalyst_state(sys.argv[2], options)
