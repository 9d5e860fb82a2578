/* Starts one program at a time, and passes on the signals that would end this process. */
#include "desktop/desktop.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/prctl.h>
#endif

enum { CANNOT_START = 127, ENDED_BY_SIGNAL = 128, PAUSE_IN_NANOSECONDS = 100000000 };
enum { INPUT_WAIT_IN_MILLISECONDS = 1000 };

static volatile sig_atomic_t child, interrupted_by;
static volatile sig_atomic_t group; /* The program's own, if it has one. It outlasts the child. */
static bool was_ignoring_children;

static void send_signal(int number) {
    /* A child that has only just begun has no group yet. */
    if ((!group || kill(-group, number) != 0) && child)
        (void)kill(child, number);
}

static void pass_on(int number, siginfo_t *details, void *context) {
    (void)context;
    int saved = errno;
    interrupted_by = number;
    /* A terminal sends its signals to the program too, if that is in our group. */
    if (group || details->si_code == SI_USER || number == SIGHUP)
        send_signal(number);
    errno = saved;
}

static void catch_signals(void) {
    static const int numbers[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    struct sigaction action = {.sa_sigaction = pass_on, .sa_flags = SA_SIGINFO}, present;
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++)
        if (sigaction(numbers[i], NULL, &present) == 0 && present.sa_handler != SIG_IGN)
            (void)sigaction(numbers[i], &action, NULL);
    /* While this is ignored, the system throws a child's status away. */
    was_ignoring_children |= signal(SIGCHLD, SIG_DFL) == SIG_IGN;
#ifdef PR_SET_CHILD_SUBREAPER
    /* What the program leaves running becomes our child, so that we know of it. */
    (void)prctl(PR_SET_CHILD_SUBREAPER, 1);
#endif
}

static _Noreturn void become(lua_State *L, const char *path, char **arguments) {
    for (lua_pushnil(L); lua_next(L, 3); lua_pop(L, 1))
        (void)setenv(lua_tostring(L, -2), lua_tostring(L, -1), true);
    (void)signal(SIGXFSZ, SIG_DFL);
    if (was_ignoring_children)
        (void)signal(SIGCHLD, SIG_IGN);
    /* In a mere group of its own, it would be stopped for reading the terminal. */
    if (lua_toboolean(L, 4))
        (void)setsid();
    execvp(path, arguments);
    (void)fprintf(stderr, "qmldiff: error: cannot start %s: %s\n", path, strerror(errno));
    _exit(CANNOT_START);
}

static int start(lua_State *L) {
    const char *path = luaL_checkstring(L, 1);
    luaL_checktype(L, 3, LUA_TTABLE);
    lua_settop(L, 4);
    size_t count = (size_t)luaL_len(L, 2);
    char **arguments = lua_newuserdatauv(L, (count + 1) * sizeof *arguments, 0);
    for (size_t i = 0; i <= count; i++) {
        lua_rawgeti(L, 2, (lua_Integer)i + 1);
        arguments[i] = (char *)lua_tostring(L, -1);
        lua_pop(L, 1);
    }
    (void)fflush(NULL);
    catch_signals();
    pid_t started = fork();
    if (started < 0)
        return desktop_fail(L, strerror(errno));
    if (started == 0)
        become(L, path, arguments);
    child = started;
    group = lua_toboolean(L, 4) ? started : 0;
    if (interrupted_by)
        send_signal(interrupted_by);
    lua_pushboolean(L, true);
    return 1;
}

static int push_status(lua_State *L, int options) {
    int status = 0;
    pid_t ended = 0;
    do
        ended = child ? waitpid(-1, &status, options) : 0;
    while ((ended > 0 && ended != child) || (ended < 0 && errno == EINTR));
    if (!ended)
        return 0;
    child = 0;
    lua_pushinteger(L,
                    WIFSIGNALED(status) ? ENDED_BY_SIGNAL + WTERMSIG(status) : WEXITSTATUS(status));
    return 1;
}

static int wait_for_end(lua_State *L) {
    return push_status(L, 0);
}

static int status_if_ended(lua_State *L) {
    return push_status(L, WNOHANG);
}

/* Only once the program's own status has been taken. */
static int has_descendants(lua_State *L) {
    pid_t ended;
    while ((ended = waitpid(-1, NULL, WNOHANG)) > 0)
        continue;
    if (ended < 0)
        group = 0;
    lua_pushboolean(L, ended == 0);
    return 1;
}

static int ask_to_end(lua_State *L) {
    (void)L;
    send_signal(SIGTERM);
    return 0;
}

static int force_to_end(lua_State *L) {
    send_signal(SIGKILL);
    return wait_for_end(L);
}

static int pause_briefly(lua_State *L) {
    (void)L;
    (void)nanosleep(&(struct timespec){.tv_nsec = PAUSE_IN_NANOSECONDS}, NULL);
    return 0;
}

static int await_input(lua_State *L) {
    struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
    lua_pushboolean(L, poll(&input, 1, INPUT_WAIT_IN_MILLISECONDS) != 0);
    return 1;
}

static int is_running(lua_State *L) {
    lua_Integer process = luaL_checkinteger(L, 1);
    lua_pushboolean(L, process > 0 && process <= INT_MAX &&
                           (kill((pid_t)process, 0) == 0 || errno == EPERM));
    return 1;
}

static int interruption(lua_State *L) {
    if (!interrupted_by)
        return 0;
    lua_pushinteger(L, ENDED_BY_SIGNAL + interrupted_by);
    return 1;
}

static int is_executable(lua_State *L) {
    lua_pushboolean(L, access(luaL_checkstring(L, 1), X_OK) == 0);
    return 1;
}

static int sets_id(lua_State *L) {
    struct stat status;
    bool exists = stat(luaL_checkstring(L, 1), &status) == 0;
    lua_pushboolean(L, exists && (status.st_mode & (S_ISUID | S_ISGID)));
    return 1;
}

static int temporary_folder(lua_State *L) {
    span model = desktop_span(L, 1);
    char *name = memcpy(lua_newuserdatauv(L, model.size + 1, 0), model.at, model.size + 1);
    if (!mkdtemp(name))
        return desktop_fail(L, strerror(errno));
    lua_pushstring(L, name);
    return 1;
}

static int symbolic_link(lua_State *L) {
    if (symlink(luaL_checkstring(L, 1), luaL_checkstring(L, 2)) != 0)
        return desktop_fail(L, strerror(errno));
    lua_pushboolean(L, true);
    return 1;
}

const luaL_Reg desktop_processes[] = {{"start", start},
                                      {"wait_for_end", wait_for_end},
                                      {"status_if_ended", status_if_ended},
                                      {"has_descendants", has_descendants},
                                      {"ask_to_end", ask_to_end},
                                      {"force_to_end", force_to_end},
                                      {"pause_briefly", pause_briefly},
                                      {"await_input", await_input},
                                      {"is_running", is_running},
                                      {"interruption", interruption},
                                      {"is_executable", is_executable},
                                      {"sets_id", sets_id},
                                      {"temporary_folder", temporary_folder},
                                      {"symbolic_link", symbolic_link},
                                      {NULL, NULL}};
