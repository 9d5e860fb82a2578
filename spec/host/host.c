/* The host's commands. */
#include "host.h"

#include <locale.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "qmldiff.h"

enum { SMALL_STACK = 256 << 10, POLL_MICROSECONDS = 20000, MOST_POLLS = 3000 };

/* A host may have a Lua of its own. If the archive's were visible, this would not link. */
int lua_gettop(void *state);
int lua_gettop(void *state) {
    (void)state;
    abort();
}

void host_require(int condition, const char *what) {
    if (!condition) {
        printf("FAILED: %s\n", what);
        (void)fflush(stdout);
        _exit(1);
    }
}

char *host_read(const char *path, size_t *size) {
    FILE *file = fopen(path, "rb");
    host_require(file && fseek(file, 0, SEEK_END) == 0, path);
    *size = (size_t)ftell(file);
    rewind(file);
    char *text = calloc(*size + 1, 1);
    host_require(text && fread(text, 1, *size, file) == *size && fclose(file) == 0, path);
    return text;
}

static void version(char **arguments) {
    qmldiff_set_version(arguments[0]);
}

static void build(char **arguments) {
    printf("built %d\n", qmldiff_build_change_files(arguments[0]));
}

static void add(char **arguments) {
    size_t size;
    char *text = host_read(arguments[0], &size);
    printf("added %d\n", qmldiff_add_external_diff(text, arguments[0]));
    free(text);
}

/* FILE ID */
static void replace(char **arguments) {
    size_t size;
    char *text = host_read(arguments[0], &size);
    printf("replaced %d\n", qmldiff_replace_external_diff(text, arguments[1]));
    free(text);
}

static void targets(char **arguments) {
    char *paths = qmldiff_targets_of(arguments[0]);
    printf("targets %s\n", paths);
    qmldiff_free_string(paths);
}

static void shell(char **arguments) {
    (void)fflush(stdout);
    host_require(system(arguments[0]) == 0, arguments[0]);
}

/* Prints the MiB that stay resident after twenty large buffers are freed. */
static void free_screens(char **arguments) {
    enum { SCREENS = 21, SCREEN_SIZE = 5 << 20, PAGES_PER_MIB = 256 };
    (void)arguments;
    static char *volatile screens[SCREENS];
    for (int i = 0; i < SCREENS; i++)
        memset(screens[i] = malloc(SCREEN_SIZE), 1, SCREEN_SIZE);
    for (int i = 0; i < SCREENS - 1; i++)
        free(screens[i]);
    char line[100];
    FILE *usage = fopen("/proc/self/statm", "r");
    host_require(usage && fgets(line, sizeof line, usage) && fclose(usage) == 0, "statm");
    printf("resident %ld\n", strtol(strchr(line, ' '), NULL, 10) / PAGES_PER_MIB);
    free(screens[SCREENS - 1]);
}

static void rules(char **arguments) {
    size_t size;
    char *text = host_read(arguments[0], &size);
    qmldiff_load_rules(text);
    free(text);
}

static void load_hashtab(char **arguments) {
    printf("loaded %d\n", qmldiff_load_hashtab(arguments[0]));
}

static void load_script(char **arguments) {
    printf("loaded %d\n", qmldiff_load_script(arguments[0]));
}

static void load_diff(char **arguments) {
    printf("loaded %d\n", qmldiff_load_diff(arguments[0]));
}

static void modified(char **arguments) {
    printf("modified %d\n", qmldiff_is_modified(arguments[0]));
}

/* The contents end without a NUL, exactly where their allocation does. */
static void process(char **arguments) {
    size_t size;
    char *text = host_read(arguments[1], &size), *exact = malloc(size ? size : 1);
    host_require(exact != NULL, "memory");
    char *result = qmldiff_process_file(arguments[0], memcpy(exact, text, size), size);
    host_require(memcmp(exact, text, size) == 0, "the contents are unchanged");
    printf("result %s\n", result ? result : "NULL");
    free(result);
    free(exact);
    free(text);
}

static void slots(char **arguments) {
    if (strcmp(arguments[0], "off") == 0)
        qmldiff_disable_slots_while_processing();
    else
        qmldiff_enable_slots_while_processing();
}

static void load_external(const char *path) {
    printf("external %s\n", path);
    add((char **)&path);
}

static void loader(char **arguments) {
    (void)arguments;
    qmldiff_set_external_loader(load_external);
}

static void saver(char **arguments) {
    (void)arguments;
    qmldiff_start_saving_thread();
}

static void await_file(char **arguments) {
    for (int polls = 0; access(arguments[0], F_OK) != 0; polls++) {
        host_require(polls < MOST_POLLS, "the file appears");
        usleep(POLL_MICROSECONDS);
    }
}

static void die(char **arguments) {
    (void)arguments;
    (void)fflush(stdout);
    _exit(0);
}

static void fork_and_exit(char **arguments) {
    (void)arguments;
    (void)fflush(stdout);
    pid_t child = fork();
    if (child == 0)
        exit(0);
    int status;
    host_require(waitpid(child, &status, 0) == child && status == 0, "the child exits");
}

/* From here on the log is a pipe that nobody reads. */
static void close_log(char **arguments) {
    (void)arguments;
    int ends[2];
    host_require(signal(SIGPIPE, SIG_DFL) != SIG_ERR && pipe(ends) == 0, "a pipe");
    host_require(dup2(ends[1], STDERR_FILENO) >= 0 && close(ends[0]) == 0, "it is the log");
}

static void limit_files(char **arguments) {
    rlim_t bytes = strtoul(arguments[0], NULL, 10);
    host_require(setrlimit(RLIMIT_FSIZE, &(struct rlimit){bytes, bytes}) == 0, "a size limit");
}

static void comma_locale(char **arguments) {
    host_require(setlocale(LC_ALL, arguments[0]) != NULL, "the locale exists");
    printf("half %.1f\n", 0.5);
}

static void nulls(char **arguments) {
    char text[] = "Item { }";
    qmldiff_set_version(NULL);
    qmldiff_load_rules(NULL);
    qmldiff_set_external_loader(NULL);
    printf("nulls %d %d %d", qmldiff_build_change_files(NULL),
           qmldiff_add_external_diff(NULL, NULL), qmldiff_is_modified(NULL));
    printf(" %d", qmldiff_add_external_diff("AFFECT /other.qml END AFFECT", NULL));
    printf(" %d", qmldiff_process_file(NULL, text, sizeof text) == NULL);
    printf(" %d", qmldiff_process_file(arguments[0], NULL, 100) == NULL);
    printf(" %d", qmldiff_process_file(arguments[0], text, 0) == NULL);
    printf(" %d\n", qmldiff_process_file(arguments[0], text, (size_t)-1) == NULL);
}

static const struct {
    const char *name;
    int operands;
    void (*run)(char **arguments);
} commands[] = {
    {"version", 1, version},
    {"build", 1, build},
    {"add", 1, add},
    {"replace", 2, replace},
    {"targets", 1, targets},
    {"shell", 1, shell},
    {"free-screens", 0, free_screens},
    {"rules", 1, rules},
    {"load-hashtab", 1, load_hashtab},
    {"load-script", 1, load_script},
    {"load-diff", 1, load_diff},
    {"modified", 1, modified},
    {"process", 2, process},
    {"slots", 1, slots},
    {"loader", 0, loader},
    {"saver", 0, saver},
    {"await", 1, await_file},
    {"die", 0, die},
    {"fork", 0, fork_and_exit},
    {"close-log", 0, close_log},
    {"limit-files", 1, limit_files},
    {"locale", 1, comma_locale},
    {"nulls", 1, nulls},
    {"threads", 3, stress_threads},
    {"memory", 2, stress_memory},
    {"allocations", 4, stress_allocations},
};

static void *run_commands(void *context) {
    for (char **arguments = context; *arguments;) {
        size_t i = 0, count = sizeof commands / sizeof *commands;
        while (i < count && strcmp(commands[i].name, *arguments) != 0)
            i++;
        host_require(i < count, *arguments);
        commands[i].run(arguments + 1);
        arguments += 1 + commands[i].operands;
    }
    return NULL;
}

/* A first argument of `small-stack` runs the rest on a thread that has one. */
int host_main(char **arguments) {
    if (!*arguments || strcmp(*arguments, "small-stack") != 0)
        return run_commands((void *)arguments) != NULL;
    pthread_attr_t attributes;
    pthread_t thread;
    return pthread_attr_init(&attributes) || pthread_attr_setstacksize(&attributes, SMALL_STACK) ||
           pthread_create(&thread, &attributes, run_commands, (void *)(arguments + 1)) ||
           pthread_join(thread, NULL);
}
