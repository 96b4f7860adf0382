"""The fixtures of each release, in tests/data. Nothing there is ever edited.

| in a release's folder | holds |
|---|---|
| include/ | its public headers |
| sources/ | plugins and embedding programs that were written against those headers |
| studies/ | its ready studies |
| results*/, sweep/ | what the release wrote for the study original*.yaml of the same suffix |
"""
from harness import DATA

RELEASE_1, RELEASE_2 = RELEASES = [DATA / "release-1", DATA / "release-2"]

# Released code holds HsCell, HsEdge and HsLocation on its stack, with room for the nodes of this element order only.
HIGHEST_RELEASED_ORDER = 2
