"""Finding, checking and loading plugins that are built outside the source tree."""
import os

import pytest

from harness import DISC, heleshaw, study


def coupling(name="mine", operations=".force = force", rest="", speed=1):
    """A uniform force along x."""
    return f"""
#include <heleshaw/coupling.h>
G_GNUC_UNUSED static gboolean force(gpointer self, const HsStep *step, HsForcing *forcing, GError **error) {{
  for (int i = 0; i < step->mesh->n_nodes; i++)
    forcing->force[i].x += {speed};
  return TRUE;
}}
static const HsCouplingOps operations = {{{operations}}};
HS_PLUGIN(HS_COUPLING, "{name}", operations, .summary = "a test", {rest});
"""


def study_with(name="mine", folders=("plugins",)):
    return study(DISC, 0.1, plugin_path=list(folders), couplings=[name], mesh__boundary_nodes=16, time__step=0.1)


@pytest.mark.parametrize(
    "source, words",
    [
        (coupling(rest=".abi_version = 99"), "ABI version 99, and this library has version 1"),
        ("int nothing;", "has no descriptor"),
        (coupling(operations="0"), "the operation 'force', 'advance' or 'measure' is missing"),
        (coupling().replace("HS_COUPLING", "HS_HESSIAN"), "the operation 'edge' is missing"),
        (coupling(name="rotation"), "a duplicate of the name of"),
        (coupling(name="other"), "its file must be other.so"),
        (
            "typedef struct { float a; } S;"
            + coupling(rest='.size = 4, .parameters = (const HsParam[]){HS_PARAM(S, a, REAL, "a"), {0}}'),
            "parameter 'a'",
        ),
        ("void absent(void); void call(void) { absent(); }" + coupling(), "undefined symbol: absent"),
    ],
    ids=range(8),
)
def test_a_bad_plugin_is_reported_with_its_file(lab, build_plugin, source, words):
    path = build_plugin(source, "mine.so")
    message = lab.refuse(study_with())
    assert str(path) in message and words in message
    listing = heleshaw("plugins", env={**os.environ, "HELESHAW_PLUGIN_PATH": str(path.parent)})
    assert listing.returncode == 2 and words in listing.stderr and "parametric" in listing.stdout
    lab.run(study_with({"type": "rotation", "strength": 1}))


def test_two_files_of_one_name_in_one_folder(lab, build_plugin):
    paths = [build_plugin(coupling(), name) for name in ("mine.so", "libmine.so")]
    message = lab.refuse(study_with())
    assert "duplicate" in message and all(str(path) in message for path in paths)


def test_the_search_order(lab, build_plugin):
    paths = [
        build_plugin(coupling("rotation", speed=speed), "rotation.so", folder)
        for speed, folder in ((1, "first"), (2, "second"))
    ]
    environment = {**os.environ, "HELESHAW_PLUGIN_PATH": str(paths[1].parent)}
    for folders, speed in ((["first"], 1), ([], 2)):
        run = lab.run(study_with("rotation", folders), env=environment)
        assert run.series["centroid_x"][-1] == pytest.approx(0.1 * speed, rel=1e-6)
        assert f"{paths[speed - 1]} comes first, and hides" in run.stderr


def test_a_plugin_with_a_shorter_descriptor_and_table_of_operations_still_runs(lab, build_plugin):
    """The core reads no member past the sizes that a plugin states. Here those members are invalid pointers."""
    build_plugin(
        coupling(
            operations=".force = force, .advance = (void *)1",
            rest=".operations_size = offsetof(HsCouplingOps, advance), "
            ".descriptor_size = offsetof(HsPlugin, declare), .init = (void *)1",
        ),
        "mine.so",
    )
    assert lab.run(study_with()).series["centroid_x"][-1] == pytest.approx(0.1, rel=1e-6)


def test_a_forcing_that_is_not_finite_names_its_plugin(lab, build_plugin):
    build_plugin(coupling(speed="NAN"), "mine.so")
    assert "the coupling 'mine' gave a forcing that is not finite" in lab.run(study_with(), status=1).stderr


def test_a_drag_without_its_declared_capability_fails_the_run(lab, build_plugin):
    build_plugin(coupling().replace("return TRUE;", "forcing->drag[0] = 1; return TRUE;"), "mine.so")
    assert "without having called hs_setup_require" in lab.run(study_with(), status=1).stderr


REQUIRING_INIT = """
#include <heleshaw/coupling.h>
static gboolean init(gpointer self, HsSetup *setup, GError **error) {{
  return hs_setup_require(setup, {}, NULL, error);
}}
"""
SCHEME_WITH_WALLS_AND_DRAG = """
#include <heleshaw/scheme.h>
static gboolean take_step(gpointer self, const HsStep *step, HsMotion *motion, GError **error) {
  return hs_mixed_solve(step, (HsMixedForm){0}, motion, error);
}
static const HsSchemeOps operations = {.orders = HS_ORDER_1, .step = take_step, .honours = HS_WALLS | HS_RIM_DRAG};
HS_PLUGIN(HS_SCHEME, "able", operations, .summary = "a test");
"""


@pytest.mark.parametrize(
    "capability, missing",
    [
        ("HS_WALLS", None),
        ("HS_RIM_DRAG", None),
        ("HS_TRAPPED_HOLES", "trapped holes"),
        ("HS_VARYING_TENSION", "a varying tension"),
    ],
)
def test_a_study_needs_a_scheme_that_honours_its_capabilities(lab, build_plugin, capability, missing):
    build_plugin(REQUIRING_INIT.format(capability) + coupling(rest=".init = init"), "mine.so")
    build_plugin(SCHEME_WITH_WALLS_AND_DRAG, "able.so")
    if missing:
        message = lab.refuse(study_with(), "--set", "scheme=able")
        assert f"the coupling 'mine' needs {missing}, which the scheme 'able' does not honour" in message
    else:
        assert lab.run(study_with(), "--set", "scheme=able").summary["status"] == "completed"
