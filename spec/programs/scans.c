/* Compares each scan with the portable one: for every byte, at every place in texts of every length
 * up to three vectors. Prints which path it compared, and in how many cases. */
#include <stdio.h>
#include <stdlib.h>

#include "text/scan.h"

enum { LONGEST_TEXT = 48, BYTE_COUNT = 256 };

/* The lowest or the highest byte that the goal passes. */
static char filler_for(scan_goal goal, bool is_highest) {
    for (int step = 0; step < BYTE_COUNT; step++) {
        char byte = (char)(is_highest ? BYTE_COUNT - 1 - step : step);
        if (!scan_stops_at_byte(goal, byte))
            return byte;
    }
    abort();
}

/* The text has exactly its size, so that a sanitizer sees any read past it. */
static long compare(scan_goal goal, char filler, size_t size) {
    char *text = malloc(size);
    long cases = 0;
    for (size_t place = 0; place < size; place++) {
        for (int byte = 0; byte < BYTE_COUNT; byte++, cases++) {
            memset(text, filler, size);
            text[place] = (char)byte;
            if (scan(goal, text, text + size) != scan_by_byte(goal, text, text + size)) {
                printf("goal %d differs for byte %d at %zu of %zu\n", goal, byte, place, size);
                exit(1);
            }
        }
    }
    free(text);
    return cases;
}

int main(void) {
    long cases = 0;
    for (scan_goal goal = 0; goal < SCAN_GOAL_COUNT; goal++) {
        for (size_t size = 1; size <= LONGEST_TEXT; size++) {
            cases += compare(goal, filler_for(goal, false), size);
            cases += compare(goal, filler_for(goal, true), size);
        }
    }
#ifdef HAS_LANES
    printf("vectors agree in %ld cases\n", cases);
#else
    printf("bytes agree in %ld cases\n", cases);
#endif
    return 0;
}
