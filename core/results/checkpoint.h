/* Checkpoints. docs/output.md gives the format. */
#pragma once

#include "state/ledger.h"
#include "state/state.h"
#include "study/stored.h"

typedef enum {
  SERIES_JOURNAL,
  RIMS_JOURNAL,
  INDEX_JOURNAL,
  DROPS_JOURNAL,
  EVENTS_JOURNAL,
  BRANCH_JOURNAL,
  EIGENVALUES_JOURNAL,
  N_JOURNALS
} JournalKind;

/* How much of a run's growing files has been written. */
typedef struct {
  gint64 n_frames, last_frame_step;
  gint64 bytes[N_JOURNALS];
} Written;

/* All that a run needs in order to go on, besides its study. */
typedef struct {
  HsState *state;
  Mesh *fresh; /* the state's mesh as it was made */
  Ledger *ledger;
  HsLog *log;
} Snapshot;

GBytes *checkpoint_encode(const Snapshot *snapshot, const Written *written, const char *study_yaml,
                          const Provenance *provenance);

/* Checks the heading, the version and the checksum, and returns the entries. */
GVariant *checkpoint_decode(const char *bytes, gsize length, GError **error);

/* The stored study, if `study` may continue it. It fills `provenance`, which the caller clears. */
HsStudy *checkpoint_study(GVariant *entries, const char *path, const HsStudy *study, Provenance *provenance,
                          GError **error);

/* Fills the snapshot's ledger and log, and gives it a state and a mesh, which the caller frees even on failure. */
gboolean checkpoint_restore(GVariant *entries, const HsStudy *study, Snapshot *snapshot, Written *written,
                            GError **error);
