/* A study as a run stores it, and its comparison with the study that would resume that run. */
#pragma once

#include <heleshaw/study.h>

/* Which of a study's keys the user wrote. Each list holds dotted keys, and is NULL if it was not recorded. */
typedef struct {
  char **given;   /* the keys that the user wrote */
  char **derived; /* the keys whose values were worked out; the first format of checkpoint has only these */
} Provenance;

Provenance study_provenance(const HsStudy *study);
void provenance_clear(Provenance *provenance);

/* The absolute paths of the files that a study names. Free with g_strfreev(). */
char **study_input_files(const HsStudy *study);

/* Returns the study to resume with, which is the stored one with the new end time. A key that `study` leaves to its
 * default keeps its stored value, unless the provenance shows that the user gave that key for the stored run. Any other
 * difference is refused, with an error that names the key. */
HsStudy *study_continue(const HsStudy *study, const char *stored_path, const char *stored_yaml,
                        const Provenance *provenance, GError **error);

/* Whether the input files of a study, as a run stored it, still hold what they held then. */
gboolean study_check_inputs(const HsStudy *stored, GError **error);
