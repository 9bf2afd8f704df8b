#include "t1.h"

/* 5.5.2.6.5.1 */
static void set(t1 *t, atn_time value) { t->value = value < t->min ? t->min : value > t->max ? t->max : value; }

/* 5.5.2.6.5.6 */
t1 t1_start(atn_config bounds) {
    t1 t = {.min = bounds.t1_min, .max = bounds.t1_max};
    set(&t, T1_INITIAL);
    return t;
}

/* 5.5.2.6.3.2, with g = 1/8 and h = 1/4 */
void t1_sample(t1 *t, atn_time sample) {
    const atn_time error = sample - t->srtt;
    t->srtt += error / 8;
    t->deviation += ((error < 0 ? -error : error) - t->deviation) / 4;
    set(t, t->srtt + 4 * t->deviation + t->remote_ack);
}

/* 5.5.2.6.4.1 */
void t1_back_off(t1 *t) { set(t, 2 * t->value); }
