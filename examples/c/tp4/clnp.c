#include "wire.h"

#include <string.h>

enum { PROTOCOL = 0x81, VERSION = 1, LIFETIME = 255, FIXED_PART = 9, SEGMENTATION_PART = 6, MAX_HEADER = 254 };
enum { SEGMENTABLE = 0x80, TYPE_MASK = 0x1F, TYPE_DATA = 0x1C };

/* The ATN security label for air traffic services, a priority, and the QoS option. */
static const uint8_t options[] = {0xC5, 13, 0xC0, 6, 6, 4, 0x2B, 0x1B, 0, 0, 4, 1, 0x0F, 1, 1, 0xCD, 1, 11, 0xC3, 1, 0xC0};

bool address_set(address *a, atn_octets from, size_t limit) {
    if (from.len > limit) return false;
    a->len = (uint8_t)from.len;
    memcpy(a->octets, from.data, from.len);
    return true;
}

bool address_equal(const address *a, const address *b) {
    return a->len == b->len && memcmp(a->octets, b->octets, a->len) == 0;
}

static void fletcher_sums(const uint8_t *octets, size_t len, long *c0, long *c1) {
    *c0 = *c1 = 0;
    for (size_t i = 0; i < len; i++) {
        *c0 = (*c0 + octets[i]) % 255;
        *c1 = (*c1 + *c0) % 255;
    }
}

bool fletcher_valid(const uint8_t *octets, size_t len) {
    long c0, c1;
    fletcher_sums(octets, len, &c0, &c1);
    return c0 == 0 && c1 == 0;
}

/* Gives 255 for 0, since a CLNP checksum of zero means that there is none. */
static uint8_t residue(long value) { return (uint8_t)((value % 255 + 254 + 255) % 255 + 1); }

void fletcher_set(uint8_t *octets, size_t len, size_t offset) {
    long c0, c1, after = (long)(len - offset - 1);
    put16(octets + offset, 0);
    fletcher_sums(octets, len, &c0, &c1);
    octets[offset] = residue(after * c0 - c1);
    octets[offset + 1] = residue(c1 - (after + 1) * c0);
}

static uint8_t *put_address(uint8_t *at, const address *a) {
    *at = a->len;
    memcpy(at + 1, a->octets, a->len);
    return at + 1 + a->len;
}

void clnp_send(clnp *net, const address *to, atn_octets nsdu) {
    uint8_t npdu[MAX_HEADER + MAX_TPDU];
    uint8_t *at = put_address(put_address(npdu + FIXED_PART, to), &net->nsap);
    const size_t header = (size_t)(at - npdu) + SEGMENTATION_PART + sizeof options, len = header + nsdu.len;

    npdu[0] = PROTOCOL, npdu[1] = (uint8_t)header, npdu[2] = VERSION, npdu[3] = LIFETIME;
    npdu[4] = SEGMENTABLE | TYPE_DATA;
    put16(npdu + 5, len);
    at = put16(put16(put16(at, ++net->last_unit), 0), len);
    memcpy(at, options, sizeof options);
    fletcher_set(npdu, header, 7);
    memcpy(npdu + header, nsdu.data, nsdu.len);
    atn_emit_npdu((atn_octets){npdu, len});
}

static const uint8_t *get_address(const uint8_t *at, const uint8_t *end, address *a) {
    if (at >= end || *at >= end - at || !address_set(a, (atn_octets){at + 1, *at}, MAX_NSAP)) return NULL;
    return at + 1 + *at;
}

static reassembly *reassembly_for(clnp *net, const address *from, unsigned unit, size_t len) {
    reassembly *r;
    for (r = net->reassemblies; r < net->reassemblies + REASSEMBLIES; r++) {
        if (r->missing > 0 && r->unit == unit && r->len == len && address_equal(&r->source, from)) return r;
    }
    r = &net->reassemblies[++net->last_reassembly % REASSEMBLIES]; /* the oldest makes way */
    *r = (reassembly){.source = *from, .unit = unit, .len = len, .missing = len};
    return r;
}

/* Takes a segment's data in nsdu, and leaves the whole there once there is one. */
static bool reassemble(clnp *net, const address *from, const uint8_t *part, size_t header, atn_octets *nsdu) {
    const size_t offset = get16(part + 2), total = get16(part + 4);
    if (offset == 0 && total == header + nsdu->len) return true;
    if (total < header + offset + nsdu->len || total - header > MAX_NSDU) return false;

    reassembly *r = reassembly_for(net, from, get16(part), total - header);
    for (size_t i = 0; i < nsdu->len; i++) {
        if (!r->have[offset + i]) r->missing--;
        r->have[offset + i] = true;
        r->data[offset + i] = nsdu->data[i];
    }
    *nsdu = (atn_octets){r->data, r->len};
    return r->missing == 0;
}

bool clnp_receive(clnp *net, atn_octets npdu, address *from, atn_octets *nsdu) {
    const uint8_t *p = npdu.data;
    if (npdu.len < FIXED_PART || p[0] != PROTOCOL || p[2] != VERSION || (p[4] & TYPE_MASK) != TYPE_DATA) return false;
    const size_t header = p[1], len = get16(p + 5);
    if (header < FIXED_PART || header > len || len > npdu.len) return false;
    if (get16(p + 7) != 0 && !fletcher_valid(p, header)) return false;

    address to;
    const uint8_t *end = p + header, *at = get_address(p + FIXED_PART, end, &to);
    if (!at || !(at = get_address(at, end, from)) || !address_equal(&to, &net->nsap)) return false;
    *nsdu = (atn_octets){end, len - header};
    if (!(p[4] & SEGMENTABLE)) return true;
    return end - at >= SEGMENTATION_PART && reassemble(net, from, at, header, nsdu);
}
