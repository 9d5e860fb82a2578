/* Code that is only skipped matters in few places: its brackets, and what may start a string, a
 * comment, a regular expression or an escape. Those bytes are its landmarks. */
#ifndef JS_LANDMARKS_H
#define JS_LANDMARKS_H

/* The next of ( ) [ ] { } " ' ` / and the backslash, or `end`. */
const char *js_next_landmark(const char *at, const char *end);

#endif
