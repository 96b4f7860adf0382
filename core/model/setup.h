/* What a plugin may see and change while its study is being read. */
#pragma once

#include "config/configuration.h"
#include "model/model.h"

#include <heleshaw/remesher.h>

struct HsSetup {
  Instance *instance; /* the plugin that is being set up */
  Model *model;
  HsLog *log;
  const HsPlugin *scheme;
  const HsRim *rim; /* the initial one; NULL while the shapes are set up */
  const HsGoal *goal;
  double duration; /* time.end */
};

/* What a capability is, for a message. */
const char *capability_name(HsCapability capability);
