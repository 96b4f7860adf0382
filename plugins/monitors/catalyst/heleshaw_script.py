"""Runs a user's Catalyst script, and turns whatever goes wrong in it into a message with the line."""
import gc
import itertools
import os
import sys
import traceback
from types import TracebackType
from typing import Any, Callable, Optional

from paraview import servermanager, simple
from paraview.catalyst import importers, v2_internals
from paraview.modules.vtkPVPythonCatalyst import vtkCPPythonScriptV2Helper

import heleshaw_files as files

CHANNELS = "input", "rim"


class Failure(Exception):
    """An error whose text is a complete message for the user."""


for _name in "SaveData", "SaveScreenshot", "SaveState", "ExportView", "CreateWriter":
    setattr(simple, _name, files.watched(getattr(simple, _name)))


def _without_exit(call: Callable[..., Any]) -> Callable[..., Any]:
    """Wraps `call` so that a script's sys.exit() raises a Failure. ParaView would let the exit end the process."""
    def call_without_exit(*arguments: Any) -> Any:
        try:
            return call(*arguments)
        except SystemExit as request:
            failure = Failure(f"the script called sys.exit({'' if request.code is None else repr(request.code)})")
            raise failure.with_traceback(request.__traceback__) from None
    return call_without_exit


for _name in "import_and_validate", "do_catalyst_initialize", "do_catalyst_execute", "do_catalyst_finalize":
    setattr(v2_internals, _name, _without_exit(getattr(v2_internals, _name)))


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

    def _record_failure(self, kind: type[BaseException], error: BaseException, trace: Optional[TracebackType]) -> None:
        lines = [entry.lineno for entry in traceback.extract_tb(trace) if entry.filename == self.path]
        place = f"{self.path}, line {lines[-1]}" if lines else self.path
        what = str(error) if isinstance(error, Failure) else traceback.format_exception_only(kind, error)[-1].strip()
        self.failure = self.failure or f"{place}: {what}"

    def _call(self, method: Callable[..., bool], *arguments: Any) -> None:
        """Raises a Failure if the script fails. ParaView passes a script's exceptions only to sys.excepthook."""
        hook, sys.excepthook = sys.excepthook, self._record_failure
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

    def load(self, *description: Any) -> None:
        """`description` is the frame's vtkCPDataDescription under the older Catalyst, and absent under Catalyst 2."""
        self._call(self.helper.Import, *description)
        if hasattr(sys.modules[self.module], "DoCoProcessing"):
            self.failure = f"{self.path} is in the old form, with DoCoProcessing; use File > Save Catalyst State"
            raise Failure(self.failure)
        self._call(self.helper.CatalystInitialize, *description)

    def take_over_live(self) -> Optional[str]:
        """Turns off the script's own Live link, and returns its address, or None if the script asks for no link.

        The caller makes the link instead, because Ctrl-C could not end a pause of a link that ParaView had made.
        """
        if not self.options.EnableCatalystLive:
            return None
        self.options.EnableCatalystLive = 0
        return str(self.options.CatalystLiveURL) or "localhost"

    @property
    def no_channel_warning(self) -> str:
        return (f"{self.path} has no source named 'input' or 'rim', so it does not see the run; rename its reader to "
                "'input'")

    def _expect_extract(self, name: str) -> None:
        folder = os.environ.get("PARAVIEW_OVERRIDE_EXTRACTS_OUTPUT_DIRECTORY") or self.options.ExtractsOutputDirectory
        files.expect(os.path.join(folder, name))

    def execute(self, *frame: Any) -> None:
        for extractor in simple.GetExtractors():
            self._expect_extract(extractor.Writer.FileName)
        self._call(self.helper.CatalystExecute, *frame)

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
