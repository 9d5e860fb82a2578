/* Has Qt compile files, on an engine of our own. Only a forked child does this: in the program
 * itself it would load plug-ins too soon, and choose another style for the controls. */
#ifndef GUARD_COMPILER_H
#define GUARD_COMPILER_H

#include <stdio.h>

#include "text/buffer.h"

/* The marks in a report: STARTED, and then for each file FILE, its URL, ERRORS, Qt's text and DONE.
 * If Qt crashes on a file, the report ends without that DONE.
 * After the last may come TYPES and a .qmltypes. lua/qmldiff/guard/judging.lua reads it. */
enum { REPORT_STARTED = 1, REPORT_FILE, REPORT_ERRORS, REPORT_DONE, REPORT_TYPES };

/* Finds Qt's functions. Returns the name of one that is missing, or NULL. */
const char *compiler_prepare(void);
/* Adds each import path of the engine, after a line break. */
void compiler_add_import_paths(const void *engine, buffer *lines);
/* `urls` has one on each line. `model` is the program's engine, whose import paths and file
 * selectors are taken. */
void compiler_run(const void *model, const char *urls, FILE *report);

#endif
