/* The hooks on the registration of resources. */
#ifndef PRELOAD_RESOURCES_H
#define PRELOAD_RESOURCES_H

#include <stdbool.h>

/* Whether the resource at this path is patched now. */
bool resources_have_overlay(const char *path);
/* As if the program had registered this .rcc image. */
void resources_register_image(const void *image);

#endif
