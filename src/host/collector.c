/* The claim is made in two ways, since either alone misses some children. A variable reaches those
 * that start later, even if they outlive the collector. A lock reaches those that run already, or
 * were given an older copy of the environment. */
#include "host/collector.h"

#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "text/fingerprint.h"

#define CLAIM_VARIABLE "QMLDIFF_HASHTAB_COLLECTOR"
enum { CLAIM_SIZE = 80 };

extern char **environ; /* NOLINT(readability-redundant-declaration): only GNU's header has it */

static pid_t collector;
static bool is_another;

static unsigned long table_number(const char *path) {
    return (unsigned long)(fingerprint((span){path, strlen(path)}, 0) & INT_MAX);
}

/* Opens the table's folder. One byte of it, chosen by the table's name, serves as the lock. */
static int open_lock(const char *table_path, struct flock *range) {
    char path[PATH_MAX + 1];
    (void)snprintf(path, sizeof path, "%s", table_path);
    *range = (struct flock){.l_start = (off_t)table_number(basename(path)), .l_len = 1};
    return open(dirname(path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

static bool is_locked_by_another(const char *table_path) {
    struct flock range;
    int folder = open_lock(table_path, &range);
    if (folder < 0)
        return false;
    range.l_type = F_WRLCK;
    bool locked = fcntl(folder, F_GETLK, &range) == 0 && range.l_type != F_UNLCK;
    close(folder);
    return locked;
}

/* The folder stays open, since closing it would release the lock. */
static void take_lock(const char *table_path) {
    struct flock range;
    int folder = open_lock(table_path, &range);
    range.l_type = F_RDLCK;
    if (folder >= 0 && fcntl(folder, F_SETLK, &range) != 0)
        close(folder);
}

static bool has_inherited_claim(const char *table_path) {
    const char *claim = getenv(CLAIM_VARIABLE);
    if (!claim)
        return false;
    char *rest;
    unsigned long table = strtoul(claim, &rest, 10);
    return table == table_number(table_path) && strtol(rest, NULL, 10) != getpid();
}

/* setenv may free the list while another thread of the host reads it, so this makes a new one.
 * It belongs to the process from then on, and outlives the library. */
static void export_claim(const char *table_path) {
    size_t count = 0;
    while (environ && environ[count])
        count++;
    char **list = mmap(NULL, (count + 2) * sizeof *list + CLAIM_SIZE, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (list == MAP_FAILED)
        return;
    list[0] = (char *)(list + count + 2);
    (void)snprintf(list[0], CLAIM_SIZE, CLAIM_VARIABLE "=%lu %ld", table_number(table_path),
                   (long)getpid());
    for (size_t i = 0; i < count; i++)
        list[i + 1] = environ[i];
    __atomic_store_n(&environ, list, __ATOMIC_RELEASE);
}

bool collector_is_this(void) {
    return collector == getpid();
}

bool collector_is_another(const char *table_path) {
    if (collector)
        return !collector_is_this();
    is_another = is_another || has_inherited_claim(table_path) || is_locked_by_another(table_path);
    return is_another;
}

bool collector_claim(const char *table_path) {
    if (!collector && !collector_is_another(table_path)) {
        collector = getpid();
        take_lock(table_path);
        export_claim(table_path);
    }
    return collector_is_this();
}
