/* A study as a run stores it, and its comparison with the study that would resume that run. */
#pragma once

#include <heleshaw/study.h>

/* What is known of which keys a user wrote. Each list holds dotted keys, and is NULL if it was not recorded. */
typedef struct {
  char **given;   /* the keys that the user wrote */
  char **derived; /* the keys whose values were worked out; the first format of checkpoint has only these */
} Provenance;

Provenance study_provenance(const HsStudy *study);
void provenance_clear(Provenance *provenance);

/* The absolute paths of the files that it names. Free with g_strfreev(). */
char **study_input_files(const HsStudy *study);

/* The study to resume with: the stored one, with the new end time. What `study` leaves to its defaults keeps its
 * stored value, unless the user is known to have given it before. Any other difference is refused by name. */
HsStudy *study_continue(const HsStudy *study, const char *stored_path, const char *stored_yaml,
                        const Provenance *provenance, GError **error);

/* Whether the input files of a study, as a run stored it, still hold what they held then. */
gboolean study_check_inputs(const HsStudy *stored, GError **error);
