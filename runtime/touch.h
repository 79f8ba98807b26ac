/* Touches and gets. The common cases are inline, in wsf/fastpath.h. */
#ifndef RUNTIME_TOUCH_H
#define RUNTIME_TOUCH_H

#include <wsf.h>

/* wsf_touch, as if called from `site`. */
void *wsf_touch_at(wsf_future future, const void *site);

#endif
