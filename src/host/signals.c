/* Keeps the signals of failed writes from the host. */
#include "host/signals.h"

#include <time.h>

static const int write_signals[] = {SIGPIPE, SIGXFSZ};
enum { WRITE_SIGNALS = sizeof write_signals / sizeof *write_signals };

sigset_t signals_hold(void) {
    sigset_t held, hosts;
    sigemptyset(&held);
    for (int i = 0; i < WRITE_SIGNALS; i++)
        sigaddset(&held, write_signals[i]);
    pthread_sigmask(SIG_BLOCK, &held, &hosts);
    for (int i = 0; i < WRITE_SIGNALS; i++)
        if (sigismember(&hosts, write_signals[i]))
            sigdelset(&held, write_signals[i]);
    return held;
}

void signals_release(const sigset_t *held) {
    const struct timespec at_once = {0};
    while (sigtimedwait(held, NULL, &at_once) > 0) {
    }
    pthread_sigmask(SIG_UNBLOCK, held, NULL);
}
