# shellcheck shell=bash
# Tells the other scripts where the project's dependencies come from: the environment of tools/environment.yml, if that
# is active, and otherwise the system.

in_conda_environment() { [[ -f ${CONDA_PREFIX:-/nonexistent}/include/gmshc.h ]]; }

# The system's Python packages belong to its own interpreter, which may not be the first on PATH.
project_python() {
  if in_conda_environment; then echo "$CONDA_PREFIX/bin/python"; else command -pv python3; fi
}

advise_environment() {
  cat >&2 <<'END'
Without root, take everything from conda-forge. In the project's folder, with micromamba, mamba or conda:
  micromamba env create -f tools/environment.yml
  micromamba activate heleshaw
Then give your command again. docs/install.md has the details.
END
}
