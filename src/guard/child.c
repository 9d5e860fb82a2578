#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for pipe2 */
#include "guard/child.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum { CHUNK = 1 << 14, MILLISECONDS = 1000, LARGEST_REPORT = 64 << 20 };

static bool is_child;

bool child_is_this(void) {
    return is_child;
}

/* The program's display, buses and files are shared with the child, so each becomes /dev/null. */
static bool cut_off_descriptors(int kept) {
    int nothing = open("/dev/null", O_RDWR);
    DIR *open_files = opendir("/proc/self/fd");
    if (nothing < 0 || !open_files)
        return false;
    for (const struct dirent *entry; (entry = readdir(open_files));) {
        int file = (int)strtol(entry->d_name, NULL, 10);
        if (file != kept && file != nothing && file != dirfd(open_files))
            (void)dup2(nothing, file);
    }
    return closedir(open_files) == 0;
}

/* A crash must not reach the program's handlers, a reporter of crashes or a core file. */
static void crash_quietly(void) {
    for (int number = 1; number < NSIG; number++)
        (void)signal(number, SIG_DFL);
    (void)setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    (void)prctl(PR_SET_PDEATHSIG, SIGKILL);
}

static const char *gather(int pipe_end, buffer *report) {
    struct pollfd output = {.fd = pipe_end, .events = POLLIN};
    while (report->size < LARGEST_REPORT && buffer_reserve(report, CHUNK)) {
        int ready = poll(&output, 1, CHILD_PATIENCE_IN_SECONDS * MILLISECONDS);
        if (ready == 0)
            return "Qt's compiler has not answered for 10 s";
        ssize_t size = ready < 0 ? -1 : read(pipe_end, report->at + report->size, CHUNK);
        if (size == 0)
            return NULL;
        if (size > 0)
            report->size += (size_t)size;
        else if (errno != EINTR)
            break;
    }
    return "the child's report cannot be read";
}

const char *child_run(void (*work)(const void *context, FILE *report), const void *context,
                      buffer *report) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return "no pipe can be opened";
    pid_t child = fork();
    if (child == 0) {
        is_child = true;
        crash_quietly();
        (void)setenv("QML_DISK_CACHE_PATH", "/dev/null", true);
        FILE *out = cut_off_descriptors(ends[1]) ? fdopen(ends[1], "w") : NULL;
        if (out)
            work(context, out);
        _exit(out && fflush(out) == 0 ? 0 : 1);
    }
    close(ends[1]);
    const char *problem = child < 0 ? "no child can be started" : gather(ends[0], report);
    close(ends[0]);
    if (child > 0 && problem)
        (void)kill(child, SIGKILL);
    while (child > 0 && waitpid(child, NULL, 0) < 0 && errno == EINTR)
        continue;
    return problem;
}
