/* The commands that call the library many times, and check each result themselves. */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "host.h"
#include "qmldiff.h"

enum { THREADS = 6, ROUNDS = 40, CALLS = 10000 };

static struct {
    const char *folder, *name;
    char *input, *expected;
    size_t size;
} job;

static void start_job(const char *name, const char *input, const char *expected) {
    size_t unused;
    job.name = name;
    job.input = host_read(input, &job.size);
    job.expected = expected ? host_read(expected, &unused) : NULL;
}

static void end_job(void) {
    free(job.input);
    free(job.expected);
}

/* Whether there was a result. Any result must be the right one. */
static int process(void) {
    char *result = qmldiff_process_file(job.name, job.input, job.size);
    int given = result != NULL;
    host_require(!given || !job.expected || strcmp(result, job.expected) == 0,
                 "the result is right");
    free(result);
    return given;
}

static void *call_everything(void *context) {
    int collecting = getenv("QMLDIFF_HASHTAB_CREATE") != NULL;
    for (int round = 0; round < ROUNDS; round++) {
        char name[64], diff[96];
        (void)snprintf(name, sizeof name, "/thread%p-%d.qml", context, round);
        (void)snprintf(diff, sizeof diff, "AFFECT %s END AFFECT", name);
        qmldiff_set_version("1");
        qmldiff_load_rules("A\nextra\n#");
        qmldiff_set_external_loader(NULL);
        qmldiff_start_saving_thread();
        qmldiff_enable_slots_while_processing();
        host_require(qmldiff_build_change_files(".") == 0, "an empty folder has no diffs");
        host_require(qmldiff_is_modified(name) == collecting, "not modified before its diff");
        host_require(qmldiff_add_external_diff(diff, name) != collecting, "the diff loads");
        host_require(qmldiff_is_modified(name), "modified after its diff");
        host_require(process() != collecting, "the file is patched");
    }
    return NULL;
}

/* NAME INPUT EXPECTED */
void stress_threads(char **arguments) {
    pthread_t threads[THREADS];
    char numbers[THREADS]; /* Their addresses tell the threads apart. */
    start_job(arguments[0], arguments[1], arguments[2]);
    for (int i = 0; i < THREADS; i++)
        host_require(pthread_create(&threads[i], NULL, call_everything, &numbers[i]) == 0,
                     "a thread");
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    end_job();
    puts("threads done");
}

/* NAME INPUT. Prints the most memory in use during the first fifth of the calls, and during the
 * rest. */
void stress_memory(char **arguments) {
    size_t peaks[2] = {0};
    start_job(arguments[0], arguments[1], NULL);
    for (int call = 0; call < CALLS; call++) {
        size_t *peak = &peaks[call >= CALLS / 5];
        process();
        *peak = heap_in_use() > *peak ? heap_in_use() : *peak;
    }
    end_job();
    printf("memory %zu %zu\n", peaks[0], peaks[1]);
}

static int loaded;

static void start_up(void) {
    loaded = qmldiff_build_change_files(job.folder);
    host_require(qmldiff_is_modified(job.name) == loaded, "a diff loads whole or not at all");
    host_require(process() || heap_failures(), "only a failure costs the result");
}

static void recover(void) {
    if (!loaded)
        host_require(qmldiff_build_change_files(job.folder) == 1, "it loads once memory is back");
    host_require(process(), "it patches once memory is back");
    end_job();
}

/* FOLDER NAME INPUT EXPECTED, for a folder with one diff. */
void stress_allocations(char **arguments) {
    job.folder = arguments[0];
    start_job(arguments[1], arguments[2], arguments[3]);
    printf("allocations %ld\n", heap_fail_each(start_up, recover));
}
