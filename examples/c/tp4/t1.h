/* One connection's retransmission time, kept as SARPs 5.5.2.6 asks. */
#ifndef TP4_T1_H
#define TP4_T1_H

#include "config.h"

typedef struct {
    atn_time value, min, max;
    atn_time srtt, deviation;
    /* AR, as the peer announced it. */
    atn_time remote_ack;
} t1;

t1 t1_start(atn_config bounds);
/* Takes in a valid round-trip time sample. */
void t1_sample(t1 *t, atn_time sample);
void t1_back_off(t1 *t);

#endif
