"""The report's player, in a real browser."""
import html
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from harness import DISC, forcing, study


def in_chromium(browser, page, profile):
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
             "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
             f"--user-data-dir={profile}", "--virtual-time-budget=5000", "--dump-dom",
             *(["--no-sandbox"] if os.geteuid() == 0 else [])]
    document = subprocess.run([browser, *flags, page.as_uri()], capture_output=True, text=True, timeout=120).stdout
    return html.unescape(re.search(r'<pre id="found">(.*?)</pre>', document)[1])


def in_firefox(page, profile):
    """Firefox cannot print a page's document, so player.js prints its findings with dump()."""
    profile.mkdir()
    (profile / "user.js").write_text('user_pref("browser.dom.window.dump.enabled", true);')
    command = ["timeout", "120", "firefox", "--headless", "--offline", "--profile", profile, page.as_uri()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env={**os.environ, "HOME": profile}) as browser:
        found = next(line for line in browser.stdout if line.startswith("{"))
        browser.terminate()
    return found


def in_browser(folder, scratch):
    """Opens a copy of the report, away from its folder, and returns what player.js finds in it."""
    page, profile = scratch / "copy.html", scratch / "profile"
    user = Path(__file__).with_name("player.js").read_text()
    page.write_text((folder / "report.html").read_text() + f"<script>{user}</script>")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    return json.loads(in_chromium(chromium, page, profile) if chromium else in_firefox(page, profile))


def test_the_player_in_a_browser(traveller, tmp_path):
    found = in_browser(traveller, tmp_path)
    assert found["fields"] == ["pressure", "|velocity|", "c", "m"] and found["played"] > 2
    views = found["views"]["c"]
    assert [view["caption"] for view in views] == [f"t = {0.25 * k:g}" for k in range(9)]
    x, radius = (np.array([view[key] for view in views]) for key in ("x", "radius"))
    assert (x - x[0]) / radius.mean() == pytest.approx(0.25 * np.arange(9), abs=0.03)
    assert all((np.diff(view["greens"]) > 0).all() for view in views)
    assert found["views"]["m"][0]["greens"][2] == 235 and found["views"]["pressure"][0]["greens"] != views[0]["greens"]
    assert np.ptp([view["x"] for view in found["following"]]) < 1


@pytest.mark.long
def test_a_long_run_on_a_fine_mesh_gives_a_page_under_5_megabytes(lab):
    run = lab.run(study(DISC, 4e-5, mesh__boundary_nodes=640, mesh__grading=1, time__step=1e-6, time__order=1,
                        output__every=1e-6, couplings=[forcing(force_x=1)]))
    page = (run.folder / "report.html").read_text()
    assert run.summary["nodes"] > 20000 and len(page) < 5e6 and "of the 41 frames" in page
    views = in_browser(run.folder, lab.folder)["views"]["pressure"]
    assert len(views) > 15 and views[-1]["caption"] == "t = 4e-05"
    assert views[-1]["radius"] == pytest.approx(490 / 2 / 1.05, rel=0.01)
