"""A run that the tests of movies and of the report's player share."""
import pytest

from harness import DISC, Lab, forcing, membrane, solute, study

# A unit disc that moves right at the speed 1 and so goes two radii. It carries c = x as it was at the start.
TRAVELLER = study(DISC, 2, mesh__boundary_nodes=48, output__every=0.25,
                  couplings=[forcing(force_x=1), solute(initial="x", diffusivity=0),
                             membrane(initial="2 + y", diffusivity=0)])


@pytest.fixture(scope="module")
def traveller(tmp_path_factory):
    return Lab(tmp_path_factory.mktemp("traveller")).run(TRAVELLER).folder
