"""`heleshaw movie`. Its files are read back through FFmpeg."""
import os
import shutil
import subprocess

import numpy as np
import pytest

from harness import DATA, DISC, ROOT, heleshaw, solute, study


def movie(*arguments, status=0, **options):
    done = heleshaw("movie", *arguments, **options)
    assert done.returncode == status, done.stderr
    return done.stderr


def pictures(path, width=800, height=600):
    command = ["ffmpeg", "-v", "error", "-i", f"file:{path}", "-fps_mode", "passthrough", "-f", "rawvideo", "-pix_fmt",
               "rgb24", "-"]
    return np.frombuffer(subprocess.check_output(command), np.uint8).reshape(-1, height, width, 3).astype(int)


def fluid(picture):
    """The centre and the radius of the coloured region to the left of the colour bar."""
    rows, columns = np.nonzero(np.ptp(picture[:, :int(0.8 * picture.shape[1])], axis=2) > 25)
    return columns.mean(), rows.mean(), np.sqrt(len(rows) / np.pi)


def test_an_mp4_shows_every_frame_where_it_was(traveller):
    assert "movie-c.mp4, of 9 frames" in movie(traveller, "--field", "c")
    facts = subprocess.check_output(["ffprobe", "-v", "error", "-show_streams", traveller / "movie-c.mp4"], text=True)
    assert "codec_name=h264" in facts and "pix_fmt=yuv420p" in facts and "r_frame_rate=12/1" in facts
    assert "color_space=bt709" in facts
    frames = pictures(traveller / "movie-c.mp4")
    x, y, radius = np.transpose([fluid(picture) for picture in frames])
    assert (x - x[0]) / radius.mean() == pytest.approx(0.25 * np.arange(9), abs=0.03) and np.ptp(y) < 1
    # Lightness rises with the value.
    assert (np.diff(frames[-1, 300, int(x[-1] - 0.9 * radius[-1]):int(x[-1] + 0.9 * radius[-1]):30, 1]) > 0).all()


def test_only_a_brief_and_small_peak_is_left_off_the_colour_bar(lab):
    def filmed(source):
        spot = solute(initial=0, steady=True, diffusivity=1e-4, reaction=f"x - c + {source} * exp(-(x^2 + y^2) / 7e-4)")
        run = lab.run(study(DISC, 1, mesh__boundary_nodes=128, mesh__grading=1, time__step=0.1, time__order=1,
                            output__every=0.1, couplings=[spot]))
        said = movie(run.folder, "--field", "c")
        assert ('"clipped" : true' in (run.folder / "report.html").read_text()) == ("--range" in said)
        return said, np.ptp(pictures(run.folder / "movie-c.mp4")[-1, 150, 180:480, 1])

    said, contrast = filmed("40 * (t < 0.05)")
    assert "leaves off brief, small extremes" in said and contrast > 80
    said, contrast = filmed("40")
    assert "leaves off" not in said and contrast < 30


def test_a_gif_that_follows_a_field_of_the_rim(traveller, tmp_path):
    path = tmp_path / "a:b c.GIF"
    assert movie(traveller, "-o", path, "--field=m", "--follow", "--size=400x300", "--range=frame", "--quiet") == ""
    frames = pictures(path, 400, 300)
    places = np.array([fluid(picture)[:2] for picture in frames])
    assert len(frames) == 9 and np.ptp(places, axis=0).max() < 3
    x, y = places[0].astype(int)
    column = frames[0, :, x]
    band = column[np.ptp(column, axis=1) > 25, 1]
    assert np.abs(column[y] - 235).max() < 4 and 8 < len(band) < 16 and band[2] > band[-3] + 100
    assert "--force" in movie(traveller, "-o", path, status=2)
    movie(traveller, "-o", path, "--force", "--mesh", "--range", "-1,1", "--fps", "5", "--field", "velocity")
    assert [entry.name for entry in tmp_path.iterdir()] == [path.name] and len(pictures(path)) == 9


@pytest.mark.parametrize("arguments, words", [
    (["--field", "d"], "no field 'd'; it has pressure, velocity, c, m"),
    (["-o", "film.gif", "--fps", "60"], "up to 50 frames a second"),
    (["-o", "film.avi"], "must end in .mp4 or .gif"),
    (["-o", "absent/film.gif"], "there is no folder absent"),
    (["--size", "801x600"], "even numbers"),
    (["--range", "2,1"], "LOW below HIGH"),
    (["--fps", "0"], "--fps"),
])
def test_bad_options_are_refused(traveller, tmp_path, arguments, words):
    assert words in movie(traveller, *arguments, status=2, cwd=tmp_path) and not list(tmp_path.iterdir())


def test_missing_or_damaged_results_a_sweep_and_a_missing_ffmpeg_are_reported(lab, traveller):
    assert "holds no results" in movie(lab.folder, status=2)
    assert "needs FFmpeg" in movie(traveller, "-o", lab.folder / "a.mp4", status=1, env={**os.environ, "PATH": "/none"})
    sweep = lab.run(study(DISC, 1e-3, mesh__boundary_nodes=16, sweep={"time.step": [1e-3]}))
    assert "case-000" in movie(sweep.folder, status=2)
    damaged = shutil.copytree(traveller, lab.folder / "damaged")
    (damaged / "frames" / "frame-000003.vtu").write_text("<VTKFile>")
    assert "frame-000003.vtu: the file is damaged" in movie(damaged, status=2)
    assert heleshaw("report", damaged).returncode == 0 and "There is no player" in (damaged / "report.html").read_text()


def test_a_chamber_is_filmed_with_its_walls_and_ports(lab):
    run = lab.run(ROOT / "studies" / "saffman-taylor.yaml", "--set", "time.end=0.01")
    movie(run.folder, "--field", "velocity", "-o", lab.folder / "finger.gif")
    last = pictures(lab.folder / "finger.gif")[-1, :, :640]
    wall, port = (np.abs(last - colour).max(axis=2) < 8 for colour in ([115, 115, 115], [89, 179, 242]))
    assert wall.sum() > 4000 and port.sum() > 100 and np.nonzero(port)[1].min() > 600


def test_released_results_are_filmed_and_force_removes_the_movie(lab):
    folder = shutil.copytree(DATA / "format-1", lab.folder / "out")
    movie(folder)
    assert len(pictures(folder / "movie-pressure.mp4")) == len(list(folder.glob("frames/*")))
    lab.run(study(DISC, 1e-3, mesh__boundary_nodes=16), "--force", out="out")
    assert not list(folder.glob("movie*"))
