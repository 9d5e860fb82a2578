/* Stands for the application: host-runner LIBRARY exit|dlclose COMMAND...
 * After dlclose it runs $AFTER_DLCLOSE, if that is set. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int count, char **arguments) {
    void *library = count > 2 ? dlopen(arguments[1], RTLD_NOW) : NULL;
    int (*host_main)(char **) = NULL;
    if (library)
        *(void **)&host_main = dlsym(library, "host_main");
    if (!host_main) {
        (void)fprintf(stderr, "cannot load the host: %s\n", dlerror());
        return 2;
    }
    int status = host_main(arguments + 3);
    if (strcmp(arguments[2], "dlclose") != 0)
        return status;
    const char *afterwards = getenv("AFTER_DLCLOSE");
    return dlclose(library) != 0 || (afterwards && system(afterwards) != 0) ? 2 : status;
}
