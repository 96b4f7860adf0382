/* Frames, as verification reads them back. */
#include "results/frames.h"
#include "target.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  g_autoptr(GError) error = NULL;
  g_autoptr(HsStoredFrame) frame = frame_parse("input", size ? (const char *)data : "", size, &error);
  check_outcome(frame, error);
  HsLocation location;
  if (frame)
    hs_mesh_locate(&frame->mesh, 1, frame->x, &location);
  return 0;
}
