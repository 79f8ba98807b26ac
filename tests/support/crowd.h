/* Puts every worker of a large runtime to work, whatever the schedule and however few the cores. */
#ifndef TESTS_SUPPORT_CROWD_H
#define TESTS_SUPPORT_CROWD_H

/* From a task. Once every worker is inside a task, each calls turn(), one at a time. The others are
 * blocked meanwhile, as in a long leaf, so nothing is stolen and nothing changes hands by chance.
 */
void crowd_take_turns(void (*turn)(void));

/* From a task, within a turn or not: forks a chain of `depth` futures, each of which has a stack of
 * its own under either policy. The last calls at_bottom() unless that is null. */
void crowd_descend(int depth, void (*at_bottom)(void));

#endif
