"""A Catalyst script that writes down what it sees of each frame."""
import json

from paraview import catalyst, servermanager, simple

options = catalyst.Options()
sources = {name: simple.TrivialProducer(registrationName=name) for name in ("input", "rim")}
# Left open on purpose: the monitor has to flush it.
log = open("seen.jsonl", "w")


def arrays(data):
    return [data.GetArray(i) for i in range(data.GetNumberOfArrays())]


def describe(source, time):
    source.UpdatePipeline(time)
    grid = servermanager.Fetch(source)
    return {"points": grid.GetNumberOfPoints(), "cells": grid.GetNumberOfCells(), "type": grid.GetCellType(0),
            "fields": {a.GetName(): a.GetRange(0) for a in arrays(grid.GetPointData())},
            "series": {a.GetName(): a.GetValue(0) for a in arrays(grid.GetFieldData())}}


integrals = {name: simple.IntegrateVariables(source) for name, source in sources.items()}


def catalyst_execute(info):
    seen = {name: describe(source, info.time) for name, source in sources.items()}
    for name, measure in ("input", "Area"), ("rim", "Length"):
        integrals[name].UpdatePipeline(info.time)
        seen[measure] = servermanager.Fetch(integrals[name]).GetCellData().GetArray(measure).GetValue(0)
    log.write(json.dumps({"time": info.time, "index": info.timestep, **seen}) + "\n")
    sources["input"].GetClientSideObject().GetOutputDataObject(0).GetPointData().GetArray("c").Fill(-1)
