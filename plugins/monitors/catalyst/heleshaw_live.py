"""The link to a ParaView that watches the run live."""
from typing import Optional

from paraview import servermanager, simple
from paraview.modules.vtkRemotingLive import vtkLiveInsituLink

DEFAULT_PORT = 22222


def paraview_version() -> tuple[int, int, int]:
    manager = servermanager.vtkSMProxyManager
    return manager.GetVersionMajor(), manager.GetVersionMinor(), manager.GetVersionPatch()


class Link:
    def __init__(self, address: str) -> None:
        host, _, port = address.partition(":")
        self.host, self.port = host or "localhost", int(port) if port.isdigit() else DEFAULT_PORT
        self.has_connected = False
        self.link = vtkLiveInsituLink()
        self.link.SetHostname(self.host)
        self.link.SetInsituPort(self.port)

    def share(self, time: float, index: int) -> None:
        """Tries to connect, offers the frame, and waits for as long as the client has the run paused."""
        connected = self.link.Initialize(servermanager.ProxyManager().SMProxyManager)
        self.has_connected = self.has_connected or bool(connected)
        while connected:
            self.link.InsituUpdate(time, index)
            for source in simple.GetSources().values():
                source.UpdatePipeline(time)
            self.link.InsituPostProcess(time, index)
            if not self.link.GetSimulationPaused() or self.link.WaitForLiveChange() != 0:
                break

    def close(self) -> Optional[str]:
        """Returns a warning if no client ever answered."""
        self.link.DropLiveInsituConnection()
        major, minor, _ = paraview_version()
        return None if self.has_connected else (
            f"the Live link to {self.host}:{self.port} never connected. The client must be ParaView {major}.{minor}, "
            "and be listening (Catalyst > Connect) while the run goes on")
