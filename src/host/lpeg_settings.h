/* Goes before each of LPeg's sources, to change what LPeg has no option for. */
#ifndef HOST_LPEG_SETTINGS_H
#define HOST_LPEG_SETTINGS_H

#include "lptypes.h"

/* A selector of three steps has more than LPeg's 32 captures, and each match then made garbage. */
#undef INITCAPSIZE
#define INITCAPSIZE 256

#endif
