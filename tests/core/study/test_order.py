"""How a study comes by the order of its elements."""
import pytest
import yaml

from harness import DISC, ROOT, heleshaw, study

LOGISTIC = (ROOT / "docs" / "examples" / "logistic.c").read_text()
GROWTH = {"plugin_path": ["plugins"], "couplings": [{"type": "logistic", "rate": 2, "capacity": 9}]}


def order_of(lab, **keys):
    return yaml.safe_load(heleshaw("check", lab.write(study(DISC, 1, **keys))).stdout)["mesh"]["order"]


def test_the_order_follows_the_accuracy(lab):
    assert [order_of(lab, accuracy=10.0**-digits) for digits in range(2, 11)] == [2, 2, 4, 4, 6, 6, 8, 8, 8]
    assert order_of(lab) == 4 and order_of(lab, accuracy=1e-3, field_accuracy=1e-6) == 6
    assert order_of(lab, accuracy=1e-3, mesh__order=8) == 8


@pytest.mark.parametrize(
    "keys, order", [({"mesh__boundary_nodes": 64}, 2), ({"remesh": "quality"}, 2), ({"scheme": "implicit"}, 1)]
)
def test_a_given_mesh_or_a_scheme_of_the_paper_keeps_a_low_order(lab, keys, order):
    assert order_of(lab, accuracy=1e-5, **keys) == order


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"mesh__order": 3}, "must be 1 or 2 or 4 or 6 or 8, not 3"),
        ({"mesh__order": 4, "scheme": "det-one"}, "the scheme 'det-one' does not support mesh.order 4"),
        ({"mesh__order": 6, "mesh__boundary_nodes": 64}, "must be a multiple of mesh.order"),
        ({"accuracy": 1e-11}, "outside its range"),
    ],
)
def test_an_order_that_cannot_work_is_refused_with_its_line(lab, keys, words):
    message = lab.refuse(study(DISC, 1, **keys))
    assert words in message and ".yaml:" in message


def test_a_plugin_gains_the_orders_that_it_declares(lab, build_plugin):
    build_plugin(LOGISTIC, "logistic.so")
    summary = lab.run(study(DISC, 0.01, accuracy=1e-6, output__every=1, **GROWTH)).summary
    assert summary["mesh_order"] == 6 and "order_held_by" not in summary


@pytest.mark.parametrize("declared, order", [("0", 2), ("HS_ORDER_2 | HS_ORDER_4", 4)])
def test_a_run_names_the_plugin_that_holds_its_order_down(lab, build_plugin, declared, order):
    build_plugin(LOGISTIC.replace("HS_ALL_ORDERS", declared), "logistic.so")
    content = study(DISC, 0.01, accuracy=1e-6, output__every=1, **GROWTH)
    run = lab.run(content)
    assert (run.summary["mesh_order"], run.summary["order_held_by"]) == (order, ["logistic"])
    assert f"logistic has not declared a higher order, so mesh.order is {order}" in run.stderr
    assert "held down by logistic" in (run.folder / "report.html").read_text()
    assert "the coupling 'logistic' does not support mesh.order 6" in lab.refuse(content, "--set", "mesh.order=6")
