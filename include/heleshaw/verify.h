/* Verifying a run: a second, finer run of its study on other nodes, compared with it frame by frame. */
#pragma once

#include <heleshaw/run.h>

G_BEGIN_DECLS

typedef struct HsVerification HsVerification;

/* Locks the folder of a run that has ended, and starts the finer run in its subfolder "verification".
 * A finer run that is there already is resumed. */
HsVerification *hs_verification_new(const char *directory, GError **error);
/* hs_verification_new() for a program that honours these orders of element, as in hs_study_file_allow_orders(). */
HsVerification *hs_verification_new_for_orders(const char *directory, int orders, GError **error);
void hs_verification_free(HsVerification *verification);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(HsVerification, hs_verification_free)

/* The finer run, for the caller to step to its end, and the time of that end. The verification owns the run. */
HsRun *hs_verification_run(HsVerification *verification);
double hs_verification_end(const HsVerification *verification);

/* Finishes the finer run and, unless that run was cut short, writes verification.csv and verification.json. */
gboolean hs_verification_finish(HsVerification *verification, GError **error);

G_END_DECLS
