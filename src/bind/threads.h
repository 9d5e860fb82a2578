/* Shares file work with a second thread, since most of its time goes to the kernel. */
#ifndef BIND_THREADS_H
#define BIND_THREADS_H

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>

/* Runs `work` on both halves of a job of so many files. It must not touch Lua. */
static inline void run_halves(void *(*work)(void *), void *first, void *second, size_t files) {
    enum { FILES_WORTH_A_THREAD = 32 };
    pthread_t helper;
    bool helped = files >= FILES_WORTH_A_THREAD && pthread_create(&helper, NULL, work, second) == 0;
    work(first);
    if (helped)
        pthread_join(helper, NULL);
    else
        work(second);
}

#endif
