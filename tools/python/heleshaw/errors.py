"""What can go wrong. Each message is the program's own."""


class Error(Exception):
    """The base of the others. It is also raised for a program or a result that is not there."""


class StudyError(Error):
    """The study or its folder was refused, and nothing was written."""


class RunError(Error):
    """The run failed. What it had written stands, and load() reads it."""


class RunWarning(UserWarning):
    """The numbers may be less accurate than they look, or the run ended before its time."""
