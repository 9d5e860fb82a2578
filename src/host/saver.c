/* The saver thread. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for dladdr */
#include "host/saver.h"

#include <dlfcn.h>
#include <pthread.h>
#include <signal.h>
#include <time.h>

#include "host/engine.h"
#include "text/chars.h"

enum { DEFAULT_MILLISECONDS = 60000, MOST_MILLISECONDS = 86400000 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t wake;
static pthread_t thread;
static bool running, stopping;
static long milliseconds;
static void (*save_table)(void);

/* By hand, since strtod follows the host's locale. */
static long parse_interval(const char *text) {
    long total = 0;
    if (!text || !*text)
        return DEFAULT_MILLISECONDS;
    for (; char_is(*text, CHAR_DIGIT) && total <= MOST_MILLISECONDS; text++)
        total = total * 10 + (*text - '0') * 1000L;
    if (*text == '.')
        for (long scale = 100; char_is(*++text, CHAR_DIGIT); scale /= 10)
            total += (*text - '0') * scale;
    if (!*text && total && total <= MOST_MILLISECONDS)
        return total;
    engine_log("warning: QMLDIFF_HASHTAB_INTERVAL is not a number of seconds", ", so 60 is used");
    return DEFAULT_MILLISECONDS;
}

static void *keep_saving(void *unused) {
    pthread_mutex_lock(&lock);
    while (!stopping) {
        struct timespec deadline;
        clock_gettime(CLOCK_MONOTONIC, &deadline);
        long nanoseconds = deadline.tv_nsec + milliseconds % 1000 * 1000000;
        deadline.tv_sec += milliseconds / 1000 + nanoseconds / 1000000000;
        deadline.tv_nsec = nanoseconds % 1000000000;
        while (!stopping && pthread_cond_timedwait(&wake, &lock, &deadline) == 0) {
        }
        if (stopping)
            break;
        pthread_mutex_unlock(&lock);
        save_table();
        pthread_mutex_lock(&lock);
    }
    pthread_mutex_unlock(&lock);
    return unused;
}

/* Weak, since before glibc 2.34 they need libdl. A host that lacks that cannot unload us either. */
#pragma weak dladdr
#pragma weak dlopen

/* A save may take any time, so dlclose can neither wait for the thread nor unmap its code. */
static void stay_loaded(void) {
    Dl_info self;
    if (dladdr && dlopen && dladdr(&lock, &self))
        (void)dlopen(self.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
}

static bool create_thread(void) {
    pthread_condattr_t clock;
    pthread_condattr_init(&clock);
    pthread_condattr_setclock(&clock, CLOCK_MONOTONIC);
    pthread_cond_init(&wake, &clock);
    pthread_condattr_destroy(&clock);
    /* The host's signals are not for this thread. */
    sigset_t all, hosts;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &hosts);
    bool created = pthread_create(&thread, NULL, keep_saving, NULL) == 0;
    pthread_sigmask(SIG_SETMASK, &hosts, NULL);
    return created;
}

void saver_start(void (*save)(void), const char *interval) {
    stay_loaded();
    pthread_mutex_lock(&lock);
    if (!running && !stopping) {
        save_table = save;
        milliseconds = parse_interval(interval);
        running = create_thread();
        if (running)
            engine_log("Hashtab saver started!", "");
        else
            engine_log("error: the saving thread could not start",
                       "; the table is saved only at exit");
    }
    pthread_mutex_unlock(&lock);
}

void saver_stop(void) {
    pthread_mutex_lock(&lock);
    bool was_running = running;
    running = false;
    stopping = true;
    if (was_running)
        pthread_cond_signal(&wake);
    pthread_mutex_unlock(&lock);
    if (was_running)
        pthread_join(thread, NULL);
}
