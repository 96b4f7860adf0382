"""Hands the calls that stand_in.c has recorded to the installed ParaView, which runs scripts as a download does."""
import json

import numpy as np
from paraview.modules.vtkPVInSitu import vtkInSituInitializationHelper as insitu
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPartitionedDataSet, vtkUnstructuredGrid

CELLS = {"line": (3, 2), "tri": (5, 3)}
# Later releases of ParaView run only the pipelines that they are told to by name.
named_pipelines = []


def nested(leaves):
    tree = {}
    for path, value in leaves.items():
        *branches, leaf = path.split("/")
        node = tree
        for branch in branches:
            node = node.setdefault(branch, {})
        node[leaf] = value
    return tree


def array(name, values):
    values = np.column_stack([values[k] for k in "xyz"]) if isinstance(values, dict) else np.atleast_1d(values)
    result = numpy_to_vtk(values, deep=True)
    result.SetName(name)
    return result


def data_set(mesh):
    grid, points, cells = vtkUnstructuredGrid(), vtkPoints(), vtkCellArray()
    points.SetData(array("coords", mesh["coordsets"]["coords"]["values"]))
    grid.SetPoints(points)
    elements = mesh["topologies"]["mesh"]["elements"]
    kind, size = CELLS[elements["shape"]]
    cells.SetData(size, numpy_to_vtkIdTypeArray(np.array(elements["connectivity"]), deep=True))
    grid.SetCells(kind, cells)
    for name, field in mesh["fields"].items():
        grid.GetPointData().AddArray(array(name, field["values"]))
    data = vtkPartitionedDataSet()
    data.SetPartition(0, grid)
    for name, value in mesh["state"]["fields"].items():
        data.GetFieldData().AddArray(array(name, float(value)))
    return data


def execute(call):
    from paraview import servermanager
    for name, channel in call["channels"].items():
        if not insitu.GetProducer(name):
            insitu.SetProducer(name, servermanager.ProxyManager().NewProxy("sources", "PVTrivialProducer"))
        insitu.GetProducer(name).GetClientSideObject().SetOutput(data_set(channel["data"]), call["state"]["time"])
        insitu.MarkProducerModified(name)
    insitu.ExecutePipelines(call["state"]["timestep"], call["state"]["time"], named_pipelines)


def serve_last_call():
    with open("calls.jsonl") as file:
        call = nested(json.loads(file.readlines()[-1]))
    if call["function"] == "initialize":
        # ParaView 6 also takes a list of folders for Python.
        insitu.Initialize(0, *([[]] if "python_paths" in insitu.Initialize.__doc__ else []))
        for name, script in call["catalyst"]["scripts"].items():
            if "pipeline_name" in insitu.AddPipeline.__doc__:
                named_pipelines.append(name)
            insitu.AddPipeline(*named_pipelines[-1:], script["filename"])
    elif call["function"] == "execute":
        execute(call["catalyst"])
    else:
        insitu.Finalize()
