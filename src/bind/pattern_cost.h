/* What one of Lua's string patterns will cost. Lua's matcher backtracks without limit and no hook
 * can stop it, so a script's match is first walked through here, where the steps are counted. */
#ifndef BIND_PATTERN_COST_H
#define BIND_PATTERN_COST_H

#include "text/span.h"

/* The steps to the first match, or to the text's end; counting stops soon after `most`. */
size_t pattern_cost(span text, span pattern, bool every_match, size_t most);

#endif
