import os

import pytest

from harness import ROOT, Lab

os.environ.pop("HELESHAW_PLUGIN_PATH", None)
os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ["G_SLICE"] = "always-malloc"
os.environ["UBSAN_OPTIONS"] = "halt_on_error=1:print_stacktrace=1"
os.environ["LSAN_OPTIONS"] = f"suppressions={ROOT / 'tests' / 'leaks.supp'}:print_suppressions=0"


@pytest.fixture
def lab(tmp_path):
    return Lab(tmp_path)
