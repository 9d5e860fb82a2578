/* Wraps the allocator at link time: it counts what is in use, and can make allocations fail. */
#include <malloc.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "host.h"

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker's names */
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void __real_free(void *block);
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);
void *__wrap_realloc(void *block, size_t size);
void __wrap_free(void *block);

enum { CHILDREN_AT_ONCE = 2 };

static atomic_size_t in_use;
static bool forking;
static long forks, running, failures, failures_left;

static void await_child(void) {
    int status;
    host_require(wait(&status) > 0 && status == 0, "the process survives a failed allocation");
    running--;
}

/* Each allocation forks a child in which it fails. Lua tries again after collecting, so in turn the
 * failure lasts for one call, for two, and for good. */
static bool fails(void) {
    if (forking) {
        if (running == CHILDREN_AT_ONCE)
            await_child();
        pid_t child = fork();
        host_require(child >= 0, "fork");
        forks++;
        running++;
        forking = child != 0;
        failures_left = child ? 0 : forks % 3 ? forks % 3 : -1;
    }
    if (!failures_left)
        return false;
    failures_left--;
    failures++;
    return true;
}

static void *counted(void *block) {
    in_use += malloc_usable_size(block);
    return block;
}

void *__wrap_malloc(size_t size) {
    return fails() ? NULL : counted(__real_malloc(size));
}

void *__wrap_calloc(size_t count, size_t size) {
    return fails() ? NULL : counted(__real_calloc(count, size));
}

void *__wrap_realloc(void *block, size_t size) {
    size_t old_size = malloc_usable_size(block);
    void *grown = fails() ? NULL : __real_realloc(block, size);
    in_use -= grown ? old_size : 0;
    return counted(grown);
}

void __wrap_free(void *block) {
    in_use -= malloc_usable_size(block);
    __real_free(block);
}
/* NOLINTEND(bugprone-reserved-identifier) */

size_t heap_in_use(void) {
    return in_use;
}

long heap_failures(void) {
    return failures;
}

long heap_fail_each(void (*scenario)(void), void (*afterwards)(void)) {
    (void)fflush(stdout);
    forking = true;
    scenario();
    bool is_child = !forking;
    forking = false;
    failures_left = 0;
    afterwards();
    if (is_child)
        exit(0);
    while (running)
        await_child();
    return forks;
}

/* The priority makes this run after the library's own destructor. */
__attribute__((destructor(101))) static void check_for_leaks(void) {
    host_require(in_use == 0, "everything is freed at exit");
}
