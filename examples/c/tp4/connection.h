/* One class 4 connection. */
#ifndef TP4_CONNECTION_H
#define TP4_CONNECTION_H

#include "t1.h"
#include "wire.h"

/* What all connections share. */
typedef struct {
    clnp net;
    atn_time now;
} entity;

/* A TPDU that is queued (no copies yet) or waits for its acknowledgement. */
typedef struct outgoing {
    struct outgoing *next;
    tpdu tpdu;
    int copies;
    atn_time sent, deadline;
    uint8_t data[];
} outgoing;

typedef struct {
    outgoing *head, *tail;
    unsigned next_number;
} queue;

/* A DT that arrived ahead of its turn. */
typedef struct {
    bool present, eot;
    size_t len;
    uint8_t data[MAX_TPDU];
} held;

typedef enum { CLOSED, LISTENING, CR_SENT, CC_SENT, OPEN, DR_SENT } state;

typedef struct {
    entity *entity;
    state state;
    /* The harness's name for it. */
    int conn;
    unsigned ref, peer_ref, size_code;
    address tsel, peer;
    bool expedited;

    t1 t1;
    atn_time window_time, window_due, inactive_at;

    /* control holds the CR, CC or DR. */
    queue control, eds, dts;
    unsigned lower_edge, credit, subsequence;

    unsigned expected_dt, expected_ed;
    held held[CREDIT];
    uint8_t *tsdu;
    size_t tsdu_len;
} connection;

void connection_request(connection *c, const address *peer_tsel);
void connection_accept(connection *c, const address *peer, const tpdu *cr);
atn_result connection_send(connection *c, atn_octets tsdu);
atn_result connection_expedite(connection *c, atn_octets tsdu);
void connection_release(connection *c, unsigned reason);
void connection_receive(connection *c, const tpdu *t);
void connection_fire_timers(connection *c);
atn_time connection_wake(const connection *c);
/* Frees what the connection holds, and tells nobody. */
void connection_forget(connection *c);

#endif
