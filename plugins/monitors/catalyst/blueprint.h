/* A frame as the Conduit node that catalyst_execute() takes. A Conduit node is a tree of named values, and each channel
 * in it follows Conduit's convention for meshes, the Mesh Blueprint. */
#pragma once

#include <heleshaw/monitor.h>

/* Returns the node's leaves by path, as a floating GVariant of type a{sv}. set_leaf() in child_main.c lists the types
 * that a leaf may have. */
GVariant *blueprint_of(const HsFrame *frame);
