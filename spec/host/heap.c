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

enum { CHILDREN_AT_ONCE = 2, SMALL_BLOCK = 200 };

static atomic_size_t in_use;
static bool forking;
static long forks, running, failures, failures_left, small_blocks, fail_every = 1;

static void await_child(void) {
    int status;
    host_require(wait(&status) > 0 && status == 0, "the process survives a failed allocation");
    running--;
}

/* Without its pool, Lua asks for tens of thousands of small blocks, so a run may try only some. */
static bool is_tried(size_t size) {
    return size >= SMALL_BLOCK || ++small_blocks % fail_every == 0;
}

/* Each allocation forks a child in which it fails. Lua tries again after collecting, so in turn the
 * failure lasts for one call, for two, and for good. */
static bool fails(size_t size) {
    if (forking && is_tried(size)) {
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
    return fails(size) ? NULL : counted(__real_malloc(size));
}

void *__wrap_calloc(size_t count, size_t size) {
    return fails(count * size) ? NULL : counted(__real_calloc(count, size));
}

void *__wrap_realloc(void *block, size_t size) {
    size_t old_size = malloc_usable_size(block);
    void *grown = fails(size) ? NULL : __real_realloc(block, size);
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
    const char *every = getenv("QMLDIFF_FAIL_EVERY");
    if (every)
        fail_every = strtol(every, NULL, 10);
    host_require(fail_every > 0, "QMLDIFF_FAIL_EVERY is a number above 0");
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
