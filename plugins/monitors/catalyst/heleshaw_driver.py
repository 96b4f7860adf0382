"""The script that Catalyst 2 is given, which runs the user's script and the Live link.

It reports to the monitor as protocol.h describes.
"""
import contextlib
import os
import sys
from typing import Any, Iterator, Optional

from paraview import catalyst, simple
from vtkmodules.vtkCommonCore import vtkLogger

sys.path.insert(0, os.path.dirname(os.path.abspath(__file__)))

import heleshaw_files as files  # noqa: E402
from heleshaw_live import Link, paraview_version  # noqa: E402
from heleshaw_script import CHANNELS, Failure, Script  # noqa: E402

CHILD_SOCKET = 3
FOLDER = os.getcwd()

options = catalyst.Options()
script: Optional[Script] = None
link: Optional[Link] = None
has_started = False


def report(word: str, text: str) -> None:
    os.write(CHILD_SOCKET, os.fsencode(f"{word} {text}".replace("\0", "")) + b"\0")


@contextlib.contextmanager
def reporting() -> Iterator[None]:
    """Reports a failure, and the files that have been written, since a script that fails may have written some."""
    os.chdir(FOLDER)
    try:
        yield
    except Exception as error:
        report("failure", str(error) if isinstance(error, Failure) else f"{type(error).__name__}: {error}")
    for name in files.take(FOLDER):
        report("file", name)
    sys.stdout.flush()


def update_channels(time: float) -> None:
    for name in CHANNELS:
        source = simple.FindSource(name)
        source.UpdatePipeline(time)
        data = source.GetClientSideObject().GetOutputDataObject(0)
        grid = data.GetPartition(0)
        grid.GetPointData().SetActiveScalars(os.environ["HELESHAW_CATALYST_FIELD"])
        grid.GetPointData().SetActiveVectors("velocity")
        # A Live client is sent the grid's field data, and not that of the partitioned data set which holds the grid.
        grid.GetFieldData().ShallowCopy(data.GetFieldData())


def reads_only_other_data() -> bool:
    """Whether the script has a reader or a producer of its own, and no filter whose input comes from a channel.

    Catalyst 2 always creates the channels' sources, so their presence does not show that the script uses them.
    """
    def depends_on_channel(source: Any) -> bool:
        inputs = source.SMProxy.GetProperty("Input")
        return any(depends_on_channel(simple.servermanager._getPyProxy(inputs.GetProxy(k)))
                   for k in range(inputs.GetNumberOfProxies())) if inputs else source in channels

    channels = [simple.FindSource(name) for name in CHANNELS]
    own = [source for source in simple.GetSources().values() if source not in channels]
    reads = any(source.SMProxy.GetProperty("FileName") or "Producer" in source.SMProxy.GetXMLName() for source in own)
    return reads and not any(map(depends_on_channel, own))


def start() -> None:
    global script, link
    address: Optional[str] = os.environ["HELESHAW_CATALYST_LIVE"]
    if path := os.environ["HELESHAW_CATALYST_SCRIPT"]:
        script = Script(path)
        script.load()
        wanted = script.take_over_live()
        address = address or wanted
        if not address and reads_only_other_data():
            report("warning", script.no_channel_warning)
    link = Link(address) if address else None


@contextlib.contextmanager
def silenced() -> Iterator[None]:
    """Turns off ParaView's log, which has errors whenever a Live client is absent or disconnects."""
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    try:
        yield
    finally:
        vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_WARNING)


def catalyst_execute(info: Any) -> None:
    global has_started
    with reporting():
        update_channels(info.time)
        if not has_started:
            has_started = True
            start()
        if script:
            script.execute(info.timestep, info.time)
    if link:
        with reporting(), silenced():
            link.share(info.time, info.timestep)


def catalyst_finalize() -> None:
    with reporting():
        if link and (warning := link.close()):
            report("warning", warning)
        if script:
            script.finish()


report("paraview", ".".join(map(str, paraview_version())))
