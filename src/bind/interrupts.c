/* Keeps Ctrl-C and its like waiting while there are temporary files, so that none is left behind.
 */
#include "bind/parts.h"

#include <pthread.h>
#include <signal.h>

static const int interrupts[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};
enum { INTERRUPTS = sizeof interrupts / sizeof *interrupts };

static const char hold_class[] = "hold";

/* Only a signal that would end the process now is held. */
static int hold_interrupts(lua_State *L) {
    sigset_t *held = bind_new(L, hold_class, sizeof *held, 0), blocked;
    sigemptyset(held);
    pthread_sigmask(SIG_BLOCK, NULL, &blocked);
    for (int i = 0; i < INTERRUPTS; i++) {
        struct sigaction action;
        if (sigaction(interrupts[i], NULL, &action) == 0 && action.sa_handler == SIG_DFL &&
            !sigismember(&blocked, interrupts[i]))
            sigaddset(held, interrupts[i]);
    }
    pthread_sigmask(SIG_BLOCK, held, NULL);
    return 1;
}

static int is_interrupted(lua_State *L) {
    const sigset_t *held = bind_check(L, 1, hold_class);
    sigset_t pending;
    bool is_waiting = false;
    sigpending(&pending);
    for (int i = 0; i < INTERRUPTS; i++)
        is_waiting |= sigismember(held, interrupts[i]) && sigismember(&pending, interrupts[i]);
    return bind_push_flag(L, is_waiting);
}

static int release(lua_State *L) {
    sigset_t *held = bind_check(L, 1, hold_class);
    pthread_sigmask(SIG_UNBLOCK, held, NULL);
    sigemptyset(held);
    return 0;
}

void bind_interrupts(lua_State *L) {
    static const luaL_Reg methods[] = {{"is_interrupted", is_interrupted}, {NULL, NULL}};
    bind_class(L, hold_class, methods, release);
    lua_pushcfunction(L, hold_interrupts);
    lua_setfield(L, -2, "hold_interrupts");
}
