"""Drives an installed ParaView's Catalyst for one monitor: the user's script, and the link to a Live client."""
import functools
import os
from typing import Any, Optional

import paraview
from paraview.modules.vtkPVCatalyst import vtkCPDataDescription, vtkCPProcessor

import heleshaw_files as files

# With its terminal output off, ParaView would take every debugging message for one to report.
paraview.logger.setLevel("WARNING")
# This opens the Catalyst session, which paraview.simple must find when it is imported.
_processor = vtkCPProcessor()
_processor.Initialize()

from paraview import servermanager, simple  # noqa: E402

from heleshaw_live import Link, paraview_version  # noqa: E402
from heleshaw_script import Failure, Script  # noqa: E402


@functools.cache
def _forbid_views(reason: str) -> None:
    create = servermanager._create_view

    def create_unless_rendered(kind: str, *arguments: Any, **options: Any) -> Any:
        if kind != "SpreadSheetView":
            raise Failure(reason)
        return create(kind, *arguments, **options)
    servermanager._create_view = create_unless_rendered


class Pipeline:
    def __init__(self, script: Optional[bytes], host: str, port: int, no_display: Optional[str]) -> None:
        """With port 0 there is no Live link, unless the script asks for one."""
        if no_display and paraview_version()[0] < 6:  # later versions draw without a display
            _forbid_views(no_display)
        self.folder = os.getcwd()
        self.script = Script(os.fsdecode(script)) if script else None
        self.link = Link(f"{host}:{port}") if port else None
        self.channels: dict[str, Any] = {}
        self.time, self.index = 0.0, 0

    def execute(self, channels: dict[str, Any], time: float, index: int) -> int:
        """Returns the Live client's port, or 0."""
        first = not self.channels
        self.channels, self.time, self.index = channels, time, index
        if self.script:
            description = vtkCPDataDescription()
            description.SetTimeData(time, index)
            for name, grid in channels.items():
                description.AddInput(name)
                description.GetInputDescriptionByName(name).SetGrid(grid)
            if first:
                self.script.load(description)
                if (address := self.script.take_over_live()) and not self.link:
                    self.link = Link(address)
            self.script.execute(description)
            if first and not self.link and not any(map(simple.FindSource, channels)):
                paraview.print_warning("%s", self.script.no_channel_warning)
        return self.link.port if self.link else 0

    def share(self) -> None:
        for name, grid in self.channels.items():
            source = simple.FindSource(name) or simple.PVTrivialProducer(registrationName=name)
            source.GetClientSideObject().SetOutput(grid, self.time)
            source.SMProxy.MarkModified(source.SMProxy)
        if self.link:
            self.link.share(self.time, self.index)

    def finish(self) -> None:
        if self.link and (warning := self.link.close()):
            paraview.print_warning("%s", warning)
        if self.script:
            self.script.finish()

    def take_files(self) -> list[bytes]:
        return [os.fsencode(name) for name in files.take(self.folder)]
