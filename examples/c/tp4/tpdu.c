#include "wire.h"

#include <string.h>

enum {
    PARAM_ACK_TIME = 0x85,
    PARAM_SUBSEQUENCE = 0x8A,
    PARAM_SIZE = 0xC0,
    PARAM_CALLING = 0xC1,
    PARAM_CALLED = 0xC2,
    PARAM_CHECKSUM = 0xC3,
    PARAM_OPTIONS = 0xC6,
    PARAM_INACTIVITY = 0xF2
};
enum { EOT = 0x80, USE_EXPEDITED = 0x01, MILLISECOND = 1000 };

static uint8_t *put_number(uint8_t *at, uint8_t code, uint8_t len, uint32_t value) {
    *at++ = code, *at++ = len;
    while (len-- > 0) *at++ = (uint8_t)(value >> 8 * len);
    return at;
}

static uint8_t *put_selector(uint8_t *at, uint8_t code, const address *tsel) {
    if (tsel->len == 0) return at;
    *at++ = code, *at++ = tsel->len;
    memcpy(at, tsel->octets, tsel->len);
    return at + tsel->len;
}

static uint8_t *put_offer(uint8_t *at, const tpdu *t) {
    *at++ = CLASS_4 << 4;
    at = put_number(at, PARAM_SIZE, 1, t->size_code);
    at = put_selector(put_selector(at, PARAM_CALLING, &t->calling), PARAM_CALLED, &t->called);
    at = put_number(at, PARAM_OPTIONS, 1, t->expedited ? USE_EXPEDITED : 0);
    at = put_number(at, PARAM_ACK_TIME, 2, ACK_TIME / MILLISECOND);
    return put_number(at, PARAM_INACTIVITY, 4, INACTIVITY_TIME / MILLISECOND);
}

void tpdu_send(clnp *net, const address *to, const tpdu *t) {
    uint8_t octets[MAX_TPDU], *at = put16(octets + 2, t->dst_ref);
    octets[1] = (uint8_t)(t->type | t->credit);
    if (t->type == CR || t->type == CC) at = put_offer(put16(at, t->src_ref), t);
    else if (t->type == DR || t->type == DC) at = put16(at, t->src_ref);
    else *at++ = (uint8_t)((t->eot ? EOT : 0) | (t->number & SEQUENCE_MASK));
    if (t->type == DR) *at++ = (uint8_t)t->reason;
    at = put_number(at, PARAM_CHECKSUM, 2, 0);

    const size_t header = (size_t)(at - octets), len = header + t->data.len;
    octets[0] = (uint8_t)(header - 1);
    if (t->data.len > 0) memcpy(at, t->data.data, t->data.len);
    fletcher_set(octets, len, header - 2);
    clnp_send(net, to, (atn_octets){octets, len});
}

/* Says whether the parameters are whole and include a checksum. */
static bool get_parameters(const uint8_t *at, const uint8_t *end, tpdu *t) {
    bool has_checksum = false;
    for (; end - at >= 2 && at[1] <= end - at - 2; at += 2 + at[1]) {
        const atn_octets value = {at + 2, at[1]};
        uint32_t number = 0;
        for (size_t i = 0; i < value.len; i++) number = number << 8 | value.data[i];
        switch (at[0]) {
        case PARAM_CHECKSUM: has_checksum = true; break;
        case PARAM_SUBSEQUENCE: t->subsequence = number; break;
        case PARAM_SIZE: t->size_code = number; break;
        case PARAM_OPTIONS: t->expedited = number & USE_EXPEDITED; break;
        case PARAM_ACK_TIME: t->ack_time = (atn_time)number * MILLISECOND; break;
        case PARAM_INACTIVITY: t->inactivity = (atn_time)number * MILLISECOND; break;
        case PARAM_CALLING:
        case PARAM_CALLED:
            if (!address_set(at[0] == PARAM_CALLING ? &t->calling : &t->called, value, MAX_TSEL)) return false;
        }
    }
    return at == end && has_checksum;
}

/* Counts from the length indicator, and is 0 for a type that class 4 does not have. */
static size_t fixed_part(tpdu_type type) {
    switch (type) {
    case CR: case CC: case DR: return 7;
    case DC: return 6;
    case DT: case ED: case AK: case EA: case ER: return 5;
    }
    return 0;
}

bool tpdu_next(atn_octets *nsdu, tpdu *t) {
    const uint8_t *p = nsdu->data;
    const size_t header = (size_t)p[0] + 1;
    size_t len = nsdu->len;
    *t = (tpdu){.type = len > 1 ? p[1] & 0xF0 : 0, .size_code = SMALLEST_SIZE_CODE, .expedited = true};
    /* Only a TPDU without user data can have another behind it. */
    if (header < len && (t->type == AK || t->type == EA || t->type == ER || t->type == DC)) len = header;
    *nsdu = (atn_octets){p + len, nsdu->len - len};

    const size_t fixed = fixed_part(t->type);
    if (fixed == 0 || fixed > header || header > len || len > MAX_TPDU || !fletcher_valid(p, len)) return false;
    t->credit = p[1] & 0x0F;
    t->dst_ref = get16(p + 2);
    t->number = p[4] & SEQUENCE_MASK;
    t->eot = p[4] & EOT;
    if (fixed > 5) t->src_ref = get16(p + 4);
    if (fixed > 6) t->protocol_class = p[6] >> 4;
    t->data = (atn_octets){p + header, len - header};
    return get_parameters(p + fixed, p + header, t);
}
