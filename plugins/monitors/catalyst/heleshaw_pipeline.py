"""Drives ParaView's Catalyst for one monitor: the user's script, and the link to a Live client."""
import functools
import gc
import itertools
import os
import sys
import traceback
from types import TracebackType
from typing import Any, Callable, Optional

import paraview
from paraview.modules.vtkPVCatalyst import vtkCPDataDescription, vtkCPProcessor

import heleshaw_files as files

# With its terminal output off, ParaView would take every debugging message for one to report.
paraview.logger.setLevel("WARNING")
# This opens the Catalyst session, which paraview.simple must find when it is imported.
_processor = vtkCPProcessor()
_processor.Initialize()

from paraview import servermanager, simple  # noqa: E402
from paraview.catalyst import importers, v2_internals  # noqa: E402
from paraview.modules.vtkPVPythonCatalyst import vtkCPPythonScriptV2Helper  # noqa: E402
from paraview.modules.vtkRemotingLive import vtkLiveInsituLink  # noqa: E402

DEFAULT_PORT = 22222


class Failure(Exception):
    """Its text is a whole message for the user."""


@functools.cache
def _forbid_views(reason: str) -> None:
    create = servermanager._create_view

    def create_unless_drawn(kind: str, *arguments: Any, **options: Any) -> Any:
        if kind != "SpreadSheetView":
            raise Failure(reason)
        return create(kind, *arguments, **options)
    servermanager._create_view = create_unless_drawn


for _name in "SaveData", "SaveScreenshot", "SaveState", "ExportView", "CreateWriter":
    setattr(simple, _name, files.watched(getattr(simple, _name)))


class Script:
    _numbers = itertools.count()

    def __init__(self, path: str) -> None:
        self.path = path
        self.failure: Optional[str] = None
        # ParaView would name the module for its file, which fails for a.b.py and finds the wrong one for random.py.
        importers.install_pathfinder()
        self.module = f"heleshaw_script_{next(self._numbers)}"
        importers.add_file(path, self.module)
        v2_internals.register_module = lambda _: self.module
        sys.path.append(os.path.dirname(path))
        self.helper = vtkCPPythonScriptV2Helper()
        self._call(self.helper.PrepareFromScript, path)

    def _note(self, kind: type[BaseException], error: BaseException, trace: Optional[TracebackType]) -> None:
        lines = [entry.lineno for entry in traceback.extract_tb(trace) if entry.filename == self.path]
        place = f"{self.path}, line {lines[-1]}" if lines else self.path
        if isinstance(error, Failure):
            what = str(error)
        elif isinstance(error, SystemExit):
            what = f"the script called sys.exit({'' if error.code is None else repr(error.code)})"
        else:
            what = traceback.format_exception_only(kind, error)[-1].strip()
        self.failure = self.failure or f"{place}: {what}"

    def _call(self, method: Callable[..., bool], *arguments: Any) -> None:
        """ParaView hands a script's exceptions to sys.excepthook, and tells its caller little or nothing."""
        hook, sys.excepthook = sys.excepthook, self._note
        try:
            done = method(*arguments)
        finally:
            sys.excepthook = hook
        if self.failure or not done:
            self.failure = self.failure or f"ParaView could not run {self.path}"
            raise Failure(self.failure)

    @property
    def options(self) -> Any:
        return servermanager._getPyProxy(self.helper.GetOptions())

    def load(self, description: Any) -> None:
        self._call(self.helper.Import, description)
        if hasattr(sys.modules[self.module], "DoCoProcessing"):
            self.failure = f"{self.path} is in the old form, with DoCoProcessing; use File > Save Catalyst State"
            raise Failure(self.failure)
        self._call(self.helper.CatalystInitialize, description)

    def take_over_live(self) -> Optional[tuple[str, int]]:
        """Where the script wants a Live link. Ctrl-C could not end a pause of the link that ParaView would make."""
        if not self.options.EnableCatalystLive:
            return None
        self.options.EnableCatalystLive = 0
        host, _, port = self.options.CatalystLiveURL.partition(":")
        return host or "localhost", int(port) if port.isdigit() else DEFAULT_PORT

    def _expect_extract(self, name: str) -> None:
        folder = os.environ.get("PARAVIEW_OVERRIDE_EXTRACTS_OUTPUT_DIRECTORY") or self.options.ExtractsOutputDirectory
        files.expect(os.path.join(folder, name))

    def execute(self, description: Any) -> None:
        for extractor in simple.GetExtractors():
            self._expect_extract(extractor.Writer.FileName)
        self._call(self.helper.CatalystExecute, description)

    def finish(self) -> None:
        try:
            if self.helper.IsImported() and not self.failure:
                self._expect_extract("data.csv")
                self._call(self.helper.CatalystFinalize)
        finally:
            # Python never shuts down here, so files that the script left open would not be flushed.
            if module := sys.modules.pop(self.module, None):
                vars(module).clear()
            gc.collect()


class Pipeline:
    def __init__(self, script: Optional[bytes], host: str, port: int, no_display: Optional[str]) -> None:
        """With port 0 there is no Live link, unless the script asks for one."""
        if no_display:
            _forbid_views(no_display)
        self.folder = os.getcwd()
        self.script = Script(os.fsdecode(script)) if script else None
        self.client = (host, port) if port else None
        self.link: Any = None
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
                wanted = self.script.take_over_live()
                self.client = self.client or wanted
            self.script.execute(description)
            if first and not self.client and not any(map(simple.FindSource, channels)):
                paraview.print_warning("%s has no source named 'input' or 'rim', so it does not see the run; rename "
                                       "its reader to 'input'", self.script.path)
        return self.client[1] if self.client else 0

    def share(self) -> None:
        for name, grid in self.channels.items():
            source = simple.FindSource(name) or simple.PVTrivialProducer(registrationName=name)
            source.GetClientSideObject().SetOutput(grid, self.time)
            source.SMProxy.MarkModified(source.SMProxy)
        if self.client and not self.link:
            self.link = vtkLiveInsituLink()
            self.link.SetHostname(self.client[0])
            self.link.SetInsituPort(self.client[1])
        connected = self.link.Initialize(servermanager.ProxyManager().SMProxyManager)
        while connected:
            self.link.InsituUpdate(self.time, self.index)
            for source in simple.GetSources().values():
                source.UpdatePipeline(self.time)
            self.link.InsituPostProcess(self.time, self.index)
            if not self.link.GetSimulationPaused() or self.link.WaitForLiveChange() != 0:
                break

    def finish(self) -> None:
        if self.link:
            self.link.DropLiveInsituConnection()
        if self.script:
            self.script.finish()

    def take_files(self) -> list[bytes]:
        return [os.fsencode(name) for name in files.take(self.folder)]
