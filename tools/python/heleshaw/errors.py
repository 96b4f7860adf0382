"""The package's exceptions and its warning. Those about a run carry the program's message."""


class Error(Exception):
    """The base class of StudyError and RunError. It is raised itself for a missing program or an unreadable result."""


class StudyError(Error):
    """The study or its folder was refused, and nothing was written."""


class RunError(Error):
    """The run failed. The files that it wrote before the failure are valid, and load() reads them."""


class RunWarning(UserWarning):
    """The results may be inaccurate or incomplete, or the run stopped before time.end."""
