/* Stands for the application: host-runner LIBRARY exit|dlclose COMMAND... */
#include <dlfcn.h>
#include <stdio.h>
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
    return strcmp(arguments[2], "dlclose") == 0 && dlclose(library) != 0 ? 2 : status;
}
