"""A Live client that starts a run, pauses it, and then takes the given action. It prints the frames it got.

Usage: client.py resume|leave|interrupt|stall PORT FOLDER COMMAND...
It listens on every interface, so run it in a network namespace.
"""
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

from paraview import live

action, port, folder, *command = sys.argv[1:]
link = live.ConnectToCatalyst("localhost", int(port))
extracts, seen = {}, []


def on_update(*_):
    for name in "input", "rim":
        if name not in extracts:
            extracts[name] = live.ExtractCatalystData(link, name)
    grids = [source.GetClientSideObject().GetOutputDataObject(0) for source in extracts.values()]
    if all(grid and grid.GetNumberOfElements(0) for grid in grids):
        grids = [grid.GetPartition(0) if grid.IsA("vtkPartitionedDataSet") else grid for grid in grids]
        frame = [grids[0].GetFieldData().GetArray("time").GetValue(0), *(grid.GetNumberOfPoints() for grid in grids)]
        if frame not in seen:
            seen.append(frame)


def serve(until, seconds=20):
    deadline = time.monotonic() + seconds
    while not until() and run.poll() is None and time.monotonic() < deadline:
        live.ProcessServerNotifications()


def frames_written():
    return len(list(Path(folder).glob("frames/*.vtu")))


link.AddObserver("UpdateEvent", on_update)
run = subprocess.Popen(command)
try:
    serve(lambda: len(seen) >= 2)
    if action != "stall":
        live.PauseCatalyst(link)
    counts = []
    for _ in range(2):
        if action == "stall":
            time.sleep(0.5)
        else:
            serve(lambda: False, 0.5)
        counts.append(frames_written())
    report = {"waiting": run.poll() is None, "counts": counts}
    if action == "resume":
        live.PauseCatalyst(link, False)
        serve(lambda: False)
    elif action == "leave":
        # To the run, this is a client that has died.
        for descriptor in Path("/proc/self/fd").iterdir():
            if descriptor.is_symlink() and os.readlink(descriptor).startswith("socket:"):
                os.close(int(descriptor.name))
    else:
        run.send_signal(signal.SIGINT)
    report.update(status=run.wait(30), seen=seen)
    os.write(1, json.dumps(report).encode() + b"\n")
finally:
    run.kill()
os._exit(0)
