/* Parameter tables, put into words. */
#pragma once

#include <heleshaw/heleshaw.h>

/* Every plugin that loads, by kind and then by name. Each that does not is reported, and sets `*failed`. */
GPtrArray *load_all_plugins(HsRegistry *registry, gboolean *failed);

/* Such as "number in (0, inf)", and "required" or the default. The caller frees both. */
char *describe_type(const HsParam *param);
char *describe_default(const HsParam *param, const HsRegistry *registry);
