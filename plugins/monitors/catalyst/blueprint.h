/* A frame as the Conduit node that catalyst_execute() takes, with each channel in the Mesh Blueprint. */
#pragma once

#include <heleshaw/monitor.h>

/* The node's leaves by path, as a floating GVariant of type a{sv}. host.c lists the types that a leaf may have. */
GVariant *blueprint_of(const HsFrame *frame);
