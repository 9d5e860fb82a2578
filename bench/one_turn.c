/* Preloaded into a Qt program, this replaces its event loop by a single turn, so that a start can
 * be timed without any mod that ends it. */
#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for RTLD_DEFAULT */
#include <dlfcn.h>
#include <string.h>

#define PROCESS_EVENTS                                                                             \
    "_ZN16QCoreApplication13processEventsE6QFlagsIN10QEventLoop17ProcessEventsFlagEE"
#define EXPORTED __attribute__((visibility("default")))

EXPORTED int gui_exec(void) __asm__("_ZN15QGuiApplication4execEv");
EXPORTED int widgets_exec(void) __asm__("_ZN12QApplication4execEv");

int gui_exec(void) {
    void *found = dlsym(RTLD_DEFAULT, PROCESS_EVENTS);
    void (*process_events)(int flags);
    memcpy(&process_events, &found, sizeof process_events);
    process_events(0);
    return 0;
}

int widgets_exec(void) {
    return gui_exec();
}
