/* Lets one stream serve many REBUILDs of a member that holds no others. */
#ifndef STREAM_RECHECK_H
#define STREAM_RECHECK_H

#include "stream/stream.h"

/* Checks the edited statements in place, so that the next REBUILD can reuse this stream. Wherever
 * that is not enough, or there is anything to report, it changes nothing and returns false. */
bool stream_recheck_edits(stream *self);

#endif
