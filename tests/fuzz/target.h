/* What the libFuzzer targets share. tools/fuzz builds and runs them. */
#pragma once

#include <heleshaw/heleshaw.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A reader gives a result or an error, never both or neither. */
static inline void check_outcome(gconstpointer result, const GError *error) {
  g_assert_true((result == NULL) == (error != NULL));
  g_assert_true(!error || error->code == HS_ERROR_INPUT);
}
