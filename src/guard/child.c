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
#include <time.h>
#include <unistd.h>

enum { CHUNK = 1 << 14, LARGEST_REPORT = 64 << 20, SPARE_DESCRIPTORS = 16 };
enum { MILLISECONDS = 1000, NANOSECONDS_IN_ONE = 1000000, PATIENCE = 10 * MILLISECONDS };
enum { SHORT_OF_RESOURCES = 75 };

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

/* Without them, Qt would call files missing that are there. */
static bool has_spare_descriptors(void) {
    int spare[SPARE_DESCRIPTORS], count = 0;
    while (count < SPARE_DESCRIPTORS && (spare[count] = dup(STDIN_FILENO)) >= 0)
        count++;
    for (int i = 0; i < count; i++)
        close(spare[i]);
    return count == SPARE_DESCRIPTORS;
}

/* A crash must not reach the program's handlers, a reporter of crashes or a core file. */
static void crash_quietly(void) {
    for (int number = 1; number < NSIG; number++)
        (void)signal(number, SIG_DFL);
    (void)setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    (void)prctl(PR_SET_PDEATHSIG, SIGKILL);
}

long long child_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (long long)now.tv_sec * MILLISECONDS + now.tv_nsec / NANOSECONDS_IN_ONE;
}

static const char *gather(int pipe_end, long long deadline, buffer *report) {
    struct pollfd output = {.fd = pipe_end, .events = POLLIN};
    while (report->size < LARGEST_REPORT && buffer_reserve(report, CHUNK)) {
        long long left = deadline - child_now();
        int ready = left > 0 ? poll(&output, 1, left < PATIENCE ? (int)left : PATIENCE) : 0;
        if (ready == 0)
            return left <= PATIENCE ? "judging has used up its time"
                                    : "Qt's compiler has not answered for 10 s";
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

/* A crash is no accident: it may be the work of a mod. */
static const char *accident_of(int status) {
    if (WIFEXITED(status))
        return WEXITSTATUS(status) == SHORT_OF_RESOURCES ? "the child is short of resources" : NULL;
    int number = WTERMSIG(status);
    bool has_crashed = number == SIGSEGV || number == SIGBUS || number == SIGABRT ||
                       number == SIGILL || number == SIGFPE || number == SIGTRAP;
    return has_crashed ? NULL : "the child has been killed";
}

const char *child_run(void (*work)(const void *context, FILE *report), const void *context,
                      long long deadline, buffer *report) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return "no pipe can be opened";
    pid_t child = fork();
    if (child == 0) {
        is_child = true;
        crash_quietly();
        (void)setenv("QML_DISK_CACHE_PATH", "/dev/null", true);
        bool is_ready = cut_off_descriptors(ends[1]) && has_spare_descriptors();
        FILE *out = is_ready ? fdopen(ends[1], "w") : NULL;
        if (out)
            work(context, out);
        _exit(out && fflush(out) == 0 ? 0 : SHORT_OF_RESOURCES);
    }
    close(ends[1]);
    const char *problem = child < 0 ? "no child can be started" : gather(ends[0], deadline, report);
    close(ends[0]);
    if (child > 0 && problem)
        (void)kill(child, SIGKILL);
    int status = 0;
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    return problem ? problem : accident_of(status);
}
