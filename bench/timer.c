/* Runs a command with its output in the file `log`. Prints its status, seconds and peak KiB. */
#include <fcntl.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "clock.h"

int main(int count, char **arguments) {
    int log = open("log", O_WRONLY | O_CREAT | O_TRUNC, 0666), status;
    if (count < 2 || log < 0)
        return 2;
    double start = seconds();
    pid_t child = fork();
    if (child == 0) {
        if (dup2(log, STDOUT_FILENO) >= 0 && dup2(log, STDERR_FILENO) >= 0)
            execvp(arguments[1], arguments + 1);
        _exit(127);
    }
    struct rusage usage;
    if (wait4(child, &status, 0, &usage) < 0)
        return 1;
    printf("%d %f %ld\n", WIFEXITED(status) ? WEXITSTATUS(status) : 128, seconds() - start,
           usage.ru_maxrss);
    return 0;
}
