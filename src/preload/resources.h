/* The hooks on the registration of resources. */
#ifndef PRELOAD_RESOURCES_H
#define PRELOAD_RESOURCES_H

#include <stdbool.h>

/* Whether the resource at this path is patched now. */
bool resources_have_overlay(const char *path);

#endif
