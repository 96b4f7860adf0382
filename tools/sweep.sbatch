#!/usr/bin/env bash
# Runs one case of a sweep in each task of a Slurm job array. For a sweep of 12 cases:
#
#   sbatch --array=0-11 sweep.sbatch STUDY FOLDER
#   heleshaw report FOLDER
#
# A task that meets its time limit saves its checkpoint. Submit the same line again, and only what is missing runs.
# Slurm's arrays end at 1000 by default. For the cases from 1001 on, submit again with an offset:
#
#   FIRST_CASE=1001 sbatch --array=0-1000 sweep.sbatch STUDY FOLDER
#
# Set HELESHAW to the program if it is not on PATH.
#SBATCH --job-name=heleshaw
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=1
#SBATCH --time=04:00:00
#SBATCH --signal=B:TERM@60
#SBATCH --output=heleshaw-%A-%a.log
set -euo pipefail
study=${1:?usage: sbatch --array=0-LAST sweep.sbatch STUDY FOLDER [OPTION]...}
folder=${2:?usage: sbatch --array=0-LAST sweep.sbatch STUDY FOLDER [OPTION]...}
task=${SLURM_ARRAY_TASK_ID:?submit this script with --array}
exec "${HELESHAW:-heleshaw}" run "$study" -o "$folder" --resume --case "$((${FIRST_CASE:-0} + task))" "${@:3}"
