/* CLNP (ISO 8473) and the TPDUs of class 4 (ISO 8073), in normal format with the Fletcher checksum. */
#ifndef TP4_WIRE_H
#define TP4_WIRE_H

#include "config.h"

enum { MAX_NSAP = 20, MAX_TSEL = 32, MAX_NSDU = 2 * MAX_TPDU, MAX_EXPEDITED = 16, MAX_DT_HEADER = 9 };

/* An NSAP or a transport selector. */
typedef struct {
    uint8_t len, octets[MAX_TSEL];
} address;

bool address_set(address *a, atn_octets from, size_t limit);
bool address_equal(const address *a, const address *b);

static inline unsigned get16(const uint8_t *at) { return (unsigned)at[0] << 8 | at[1]; }

static inline uint8_t *put16(uint8_t *at, size_t value) {
    at[0] = (uint8_t)(value >> 8), at[1] = (uint8_t)value;
    return at + 2;
}

bool fletcher_valid(const uint8_t *octets, size_t len);
/* Fills in the two octets at this offset. */
void fletcher_set(uint8_t *octets, size_t len, size_t offset);

/* An NSDU whose segments are still arriving. */
typedef struct {
    address source;
    unsigned unit;
    size_t len, missing;
    uint8_t data[MAX_NSDU];
    bool have[MAX_NSDU];
} reassembly;

enum { REASSEMBLIES = 8 };

typedef struct {
    address nsap;
    unsigned last_unit, last_reassembly;
    reassembly reassemblies[REASSEMBLIES];
} clnp;

void clnp_send(clnp *net, const address *to, atn_octets nsdu);
/* Says whether the NPDU gives, or completes, an NSDU for us. */
bool clnp_receive(clnp *net, atn_octets npdu, address *from, atn_octets *nsdu);

typedef enum { ED = 0x10, EA = 0x20, AK = 0x60, ER = 0x70, DR = 0x80, DC = 0xC0, CC = 0xD0, CR = 0xE0, DT = 0xF0 } tpdu_type;

enum { CLASS_4 = 4, SEQUENCE_MASK = 0x7F, SMALLEST_SIZE_CODE = 7 };
enum { REASON_NONE = 0, REASON_NOT_ATTACHED = 2, REASON_NORMAL = 128, REASON_NEGOTIATION = 130, REASON_MISMATCH = 132 };

/* A field that the type lacks is ignored. */
typedef struct {
    tpdu_type type;
    unsigned dst_ref, src_ref, credit, number, subsequence, reason;
    bool eot;
    atn_octets data;

    /* CR and CC. We send our own acknowledgement and inactivity times, whatever these say. */
    unsigned protocol_class, size_code;
    bool expedited;
    address calling, called;
    atn_time ack_time, inactivity;
} tpdu;

void tpdu_send(clnp *net, const address *to, const tpdu *t);
/* Takes the first TPDU off an NSDU, and says whether it is sound. */
bool tpdu_next(atn_octets *nsdu, tpdu *t);

#endif
