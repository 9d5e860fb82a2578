/* A host for the specs: a shared object that makes the calls its arguments name, and prints
 * results. */
#ifndef SPEC_HOST_H
#define SPEC_HOST_H

#include <stddef.h>

__attribute__((visibility("default"))) int host_main(char **arguments);

/* From malloc, and NUL-terminated. */
char *host_read(const char *path, size_t *size);
/* Exits if the condition does not hold. */
void host_require(int condition, const char *what);

/* The bytes that the library and this host hold from malloc. */
size_t heap_in_use(void);
/* Runs the scenario once for each of its allocations, with that one failing. Returns how many. */
long heap_fail_each(void (*scenario)(void), void (*afterwards)(void));
/* How many allocations have been made to fail. */
long heap_failures(void);

void stress_threads(char **arguments);
void stress_memory(char **arguments);
void stress_allocations(char **arguments);

#endif
