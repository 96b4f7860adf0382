"""The list of keys and the JSON Schema, which the program generates from the parameter tables."""
import pytest

from harness import DISC, ROOT, heleshaw, study
from schema import validator


@pytest.mark.parametrize("command, name", [("keys", "keys.md"), ("schema", "study.schema.json")])
def test_generated_files_are_current(command, name):
    assert heleshaw(command).stdout == (ROOT / "docs" / name).read_text(), f"run: heleshaw {command} > docs/{name}"


def test_the_schema_refuses_what_the_program_refuses():
    is_valid = validator().is_valid
    assert is_valid(study(DISC, "1e-3", scheme={"type": "curl-penalized", "alpha": 1}))
    for keys in (
        {"scheme": "implict"},
        {"mesh__order": 3},
        {"time__stpe": 1},
        {"couplings": ["rotation"]},
        {"time__step": "soon"},
        {"scheme": {"type": "implicit", "alpha": 1}},
    ):
        assert not is_valid(study(DISC, 1, **keys)), keys
