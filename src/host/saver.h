/* The thread that saves the collected hashtab at intervals. */
#ifndef HOST_SAVER_H
#define HOST_SAVER_H

/* Calls `save` every `interval`, which is seconds as text, or NULL for the default. Only the first
 * call starts anything. From then on the library stays loaded until the process ends. */
void saver_start(void (*save)(void), const char *interval);
/* Waits for the thread to end. */
void saver_stop(void);

#endif
