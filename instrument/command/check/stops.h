/* Says why a board does not hold a whole check. */
#ifndef INSTRUMENT_COMMAND_CHECK_STOPS_H
#define INSTRUMENT_COMMAND_CHECK_STOPS_H

#include "instrument/trace/check/board.h"

/* Whether the checker ended the program. If so, `why` says why. */
bool stops_ended(check_board *board, const char *program, problem *why);

/* For a program that succeeded under --races: whether all that it did was checked. */
bool stops_saw_all(check_board *board, const char *program, problem *why);

#endif
