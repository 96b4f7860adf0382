#include "surgery/outcome.h"

#include "rim/rim.h"

void surgery_clear(Surgery *surgery) {
  g_clear_pointer(&surgery->rim, rim_free);
  g_clear_pointer(&surgery->origin, g_free);
  g_clear_pointer(&surgery->replaced, g_free);
}
