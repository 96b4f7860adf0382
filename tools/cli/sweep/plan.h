/* A sweep's plan, kept in its folder as sweep.json, so that a report needs nothing but that folder:
 *
 *   {"format": 1, "study": YAML, "axes": [{"key": k, "length": n}, ...], "has_reference": bool,
 *    "cases": [{"values": [...], "end": t, "nodes": n, "time_order": k, "step" or "tolerance": x}, ...]} */
#pragma once

#include "json.h"

#include <heleshaw/heleshaw.h>

#define REFERENCE_FILE "sweep-reference.csv"
/* In a case's folder: why its process ended without a summary. */
#define CRASH_FILE "crash.txt"

/* Validates every case. If `resuming` names a results folder, the cases that have already run there must match this
 * study. */
JsonObject *plan_make(const HsStudyFile *file, const char *resuming, GError **error);

/* Writes the plan and a copy of the reference, and claims the cases' folders. */
gboolean plan_write(JsonObject *plan, const HsStudyFile *file, const char *directory, GError **error);

gboolean plan_exists(const char *directory);

/* Returns NULL if the folder has no plan, or a damaged one. */
JsonObject *plan_read(const char *directory);
gboolean plan_is_for(JsonObject *plan, const HsStudyFile *file);

/* The summary of a case. Returns NULL if the case has none, or if it completed at an earlier time.end than the plan now
 * has. */
JsonObject *case_summary(JsonObject *plan, const char *directory, int index);

/* The path of a case's folder, and its swept values as "key = value, ...". The caller frees each text. */
char *case_folder(const char *directory, int index);
char *case_label(const HsStudyFile *file, int index);
