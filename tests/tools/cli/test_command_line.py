"""The command line: usage errors, the list of plugins, progress, the man page and completion."""
import os
import pty
import re
import subprocess

import pytest

from harness import PROGRAM, ROOT, fourier, heleshaw, study

SMALL = study(
    fourier((2, 0.05, 0), (3, 0, -0.03), center=[4, -1]),
    0.02,
    scheme="implicit",
    mesh__boundary_nodes=64,
    time__step=1e-3,
    output__every=0.005,
    output__modes=3,
)


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["rnu"],
        ["run"],
        ["run", "a", "b"],
        ["run", "a", "--frce"],
        ["run", "missing.yaml"],
        ["check", "a", "--force"],
        ["plugins", "nothing"],
    ],
)
def test_a_bad_command_line_ends_with_status_2(arguments):
    done = heleshaw(*arguments)
    assert done.returncode == 2 and done.stderr.startswith("heleshaw: ") and not done.stdout


def test_plugins_lists_names_and_parameters():
    assert re.search(r"^scheme +implicit +\w", heleshaw("plugins").stdout, re.M)
    assert re.search(
        r"alpha: .*\n +number in \[0, inf\); default: 1e-4 R\^2", heleshaw("plugins", "curl-penalized").stdout
    )


def test_progress_is_a_few_plain_lines_in_a_pipe(lab):
    done = heleshaw("run", lab.write(SMALL), cwd=lab.folder)
    assert done.stdout == "" and "\r" not in done.stderr and "\033" not in done.stderr
    assert done.stderr.count("% ") == 3 and "fitted rate   linear theory" in done.stderr
    assert lab.run(SMALL, "--quiet").stderr == ""


def test_progress_is_a_bar_on_a_terminal(lab):
    screen, terminal = pty.openpty()
    subprocess.run(
        [PROGRAM, "run", lab.write(SMALL)],
        stderr=terminal,
        cwd=lab.folder,
        env={**os.environ, "TERM": "xterm"},
        check=True,
    )
    shown = os.read(screen, 1 << 16).decode()
    assert "\r[" in shown and " left " in shown and "completed" in shown


@pytest.mark.parametrize(
    "words, expected",
    [("ru", "run"), ("run a --re", "--resume"), ("plugins det", "det-one"), ("check a --set time.e", "time.end=")],
)
def test_completion(installed, words, expected):
    script = 'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _heleshaw; echo "${COMPREPLY[@]}"'
    command = [
        "bash",
        "-c",
        script,
        ROOT / "tools" / "completion.bash",
        installed.prefix / "bin" / "heleshaw",
        *words.split(),
    ]
    assert subprocess.check_output(command, text=True).split() == [expected]


def test_the_man_page_has_every_command_and_option():
    page = (ROOT / "tools" / "heleshaw.1").read_text().replace("\\-", "-")
    words = re.findall(r"heleshaw (\w+)| (--?\w+)", heleshaw("--help").stdout)
    assert len(words) > 12 and all(command + option in page for command, option in words)
