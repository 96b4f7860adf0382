"""Runs studies with the program heleshaw, and reads their results as NumPy arrays."""
from .errors import Error, RunError, RunWarning, StudyError
from .frames import Frame
from .program import run
from .results import Result, load

__all__ = ["Error", "Frame", "Result", "RunError", "RunWarning", "StudyError", "load", "run"]
