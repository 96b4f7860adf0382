/* All that a program needs to embed the library. */
#pragma once

#include <heleshaw/events.h>
#include <heleshaw/fem.h>
#include <heleshaw/frames.h>
#include <heleshaw/indicators.h>
#include <heleshaw/points.h>
#include <heleshaw/registry.h>
#include <heleshaw/run.h>
#include <heleshaw/text.h>
#include <heleshaw/verify.h>
#include <heleshaw/versions.h>

G_BEGIN_DECLS

const char *hs_version(void);

G_END_DECLS
