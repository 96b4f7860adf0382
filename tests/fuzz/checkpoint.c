/* Checkpoints, with the checksum mended so that damage reaches what lies behind it. */
#include "results/checkpoint.h"
#include "analysis/branch.h"
#include "run/simulation.h"
#include "target.h"

#include <heleshaw/study.h>

static void restore(Archive *archive) {
  const char *yaml = NULL;
  /* The stored study is the fixture's, since studies have their own target. */
  static char *known = NULL;
  if (!known)
    known = hs_text_read(FIXTURE "/study.yaml", 1 << 20, NULL);
  if (!g_variant_lookup(archive_entries(archive), "study", "&s", &yaml) || !g_str_equal(yaml, known))
    return;
  g_autoptr(HsStudy) study = hs_study_load(FIXTURE "/study.yaml", NULL, NULL);
  g_autoptr(GError) error = NULL;
  Simulation simulation = simulation_new();
  Branch branch = branch_new();
  branch_archive(&branch, archive);
  gboolean loaded = simulation_load(&simulation, study, archive, &error);
  check_outcome(loaded ? simulation.state : NULL, error);
  branch_clear(&branch);
  simulation_clear(&simulation);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  enum { DIGEST_START = 22, DIGEST_LENGTH = 64, PAYLOAD_START = DIGEST_START + DIGEST_LENGTH + 1 };
  g_autoptr(GString) bytes = g_string_new_len((const char *)data, (gssize)size);
  if (size > PAYLOAD_START) {
    g_autofree char *digest =
        g_compute_checksum_for_data(G_CHECKSUM_SHA256, data + PAYLOAD_START, size - PAYLOAD_START);
    g_string_overwrite_len(bytes, DIGEST_START, digest, DIGEST_LENGTH);
  }
  g_autoptr(GError) error = NULL;
  g_autoptr(Archive) archive = checkpoint_decode(bytes->str, size, &error);
  check_outcome(archive, error);
  if (archive)
    restore(archive);
  return 0;
}
