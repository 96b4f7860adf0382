/* Parameter tables, put into words. */
#pragma once

#include <heleshaw/heleshaw.h>

/* Every plugin that loads, sorted by kind and then by name. A plugin that fails to load is reported, and sets
 * `*failed`. */
GPtrArray *load_all_plugins(HsRegistry *registry, gboolean *failed);

/* A parameter's type, such as "number in (0, inf)", and its default or the word "required". The caller frees each
 * text. */
char *describe_type(const HsParam *param);
char *describe_default(const HsParam *param, const HsRegistry *registry);
