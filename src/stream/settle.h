/* Lets one stream serve many REBUILDs of a member that holds no others. */
#ifndef STREAM_SETTLE_H
#define STREAM_SETTLE_H

#include "stream/stream.h"

/* Makes an edited stream what a new one would be, had its finished text been checked and put into
 * the member. It reads only the statements around the edits. Wherever that is not enough, or there
 * is anything to report, it changes nothing and returns false. */
bool stream_settle(stream *self);

#endif
