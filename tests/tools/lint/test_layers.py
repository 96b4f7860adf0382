"""The check of the core's layers, which tools/lint runs, can fail."""
import subprocess
import sys

from harness import ROOT


def check(*folders):
    return subprocess.run([sys.executable, ROOT / "tools" / "layers.py", *folders], capture_output=True, text=True)


def test_an_include_or_a_call_that_points_the_wrong_way(lab):
    sources = {
        "mesh/low.c": "void high(void); void low(void) { high(); }",
        "run/high.c": "void high(void) {}",
        "run/fine.h": '#include "mesh/low.h"',
    }
    for name, text in sources.items():
        (lab.folder / name).parent.mkdir(exist_ok=True)
        path = lab.write(text, name)
        subprocess.run(["cc", "-c", path, "-o", lab.folder / f"{name.replace('/', '_')}.o"], capture_output=True)
    assert check(lab.folder).returncode == 0
    assert "mesh/ uses high of run/" in check(lab.folder, lab.folder).stderr
    lab.write('\n#include "run/fine.h"', "mesh/low.h")
    done = check(lab.folder)
    assert done.returncode == 1 and "low.h:2: mesh/ includes run/" in done.stderr


def test_files_that_use_one_another_in_a_circle(lab):
    (lab.folder / "rim").mkdir()
    sources = {
        "rim/a.c": "void b(void); void a(void) { b(); }",
        "rim/b.c": '#include "rim/c.h"\nvoid b(void) {}',
        "rim/c.c": "void a(void); void c(void) { a(); }",
        "rim/c.h": "",
    }
    paths = [lab.write(text, name) for name, text in sources.items()]
    for path in paths[:3]:
        subprocess.run(["cc", "-c", "-I", lab.folder, path, "-o", lab.folder / f"rim_{path.name}.o"], check=True)
    assert check(lab.folder).returncode == 0
    done = check(lab.folder, lab.folder)
    assert done.returncode == 1 and "in a circle" in done.stderr
    assert all(step in done.stderr for step in ("a.c uses b of rim/b", "b.c:1 includes rim/c", "c.c uses a of rim/a"))
