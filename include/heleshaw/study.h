/* Studies: reading, checking and resolving them. */
#pragma once

#include <heleshaw/plugin.h>

G_BEGIN_DECLS

/* One run's settings, with its plugins loaded and its defaults filled in. */
typedef struct HsStudy HsStudy;

/* A study file as written: one case, or with `sweep:` several. */
typedef struct HsStudyFile HsStudyFile;

/* `overrides` is NULL, or a NULL-terminated list of "key.path=value". */
HsStudyFile *hs_study_file_read(const char *path, const char *const *overrides, GError **error);
/* hs_study_file_read() for UTF-8 text. `path` is for messages, and is what input paths are relative to. */
HsStudyFile *hs_study_file_parse(const char *path, const char *text, const char *const *overrides, GError **error);
void hs_study_file_free(HsStudyFile *file);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HsStudyFile, hs_study_file_free)

/* The number of swept keys, which is 0 for a plain study, and of cases, which is then 1. */
int hs_study_file_n_keys(const HsStudyFile *file);
int hs_study_file_n_cases(const HsStudyFile *file);
const char *hs_study_file_key(const HsStudyFile *file, int key);
int hs_study_file_n_values(const HsStudyFile *file, int key);

/* The value of a swept key in one case, as a line of YAML. The caller frees it. */
char *hs_study_file_value(const HsStudyFile *file, int case_index, int key);

/* The absolute path of `compare.reference`, or NULL. */
const char *hs_study_file_reference(const HsStudyFile *file);

/* The file with its overrides applied and no default filled in, as YAML. The caller frees it. */
char *hs_study_file_to_yaml(const HsStudyFile *file);

/* Declares the orders of element that the program honours, such as HS_ALL_ORDERS. Without this call, no study that is
 * resolved from the file goes above order 2. */
void hs_study_file_allow_orders(HsStudyFile *file, int orders);

HsStudy *hs_study_file_resolve(const HsStudyFile *file, int case_index, GError **error);

/* Reads and resolves a study that has no sweep. */
HsStudy *hs_study_load(const char *path, const char *const *overrides, GError **error);
/* hs_study_load() for a program that honours these orders of element. */
HsStudy *hs_study_load_for_orders(const char *path, const char *const *overrides, int orders, GError **error);
void hs_study_free(HsStudy *study);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HsStudy, hs_study_free)

/* The same study with another `refinement`, and the defaults that follow from that. With NAN, it is a plain copy. */
HsStudy *hs_study_refined(const HsStudy *study, double refinement, GError **error);

/* Whether both the mesh and the steps follow the accuracy. */
gboolean hs_study_is_adaptive(const HsStudy *study);

/* Checks more than loading does: makes the first mesh and the initial fields, and discards them. */
gboolean hs_study_check(HsStudy *study, GError **error);

/* The warnings that loading and checking gave, from 0; NULL after the last. A run repeats them. */
const char *hs_study_warning(const HsStudy *study, int index);

/* The study with every default filled in. The caller frees it. */
char *hs_study_to_yaml(const HsStudy *study);

/* The resolved value of a dotted key, such as "time.end". NAN if it is absent or no number. */
double hs_study_number(const HsStudy *study, const char *key);

/* `output.directory`, or its default. */
const char *hs_study_directory(const HsStudy *study);

/* The table of the study's own keys. */
const HsParam *hs_study_parameters(void);

G_END_DECLS
