#include "round.h"

#include <math.h>
#include <string.h>

enum { VERSION = 1, VALUES = 0, ADDRESSED_I16 = 6, FRAGMENT = 1 + 2 * UNKNOWNS };
enum { LEAST_EXPONENT = -126, MOST_EXPONENT = 112, MOST_INTEGER = 32767, GAP_UNIT = 16 };

static uint32_t min(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

static float power_of_two(int exponent)
{
    uint32_t bits = (uint32_t)(exponent + 127) << 23;
    float power;
    memcpy(&power, &bits, sizeof power);
    return power;
}

/* Time */

static uint32_t rotate(uint32_t word, int by)
{
    return word << by | word >> (32 - by);
}

/* xoshiro128++. */
static uint32_t draw(uint32_t s[4])
{
    uint32_t result = rotate(s[0] + s[3], 7) + s[0], shifted = s[1] << 9;
    s[2] ^= s[0], s[3] ^= s[1], s[1] ^= s[2], s[0] ^= s[3];
    s[2] ^= shifted, s[3] = rotate(s[3], 11);
    return result;
}

/* By SplitMix64. */
static void seed(uint32_t s[4], uint64_t state)
{
    for (int half = 0; half < 4; half += 2) {
        uint64_t z = state += 0x9e3779b97f4a7c15;
        z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
        z = (z ^ z >> 27) * 0x94d049bb133111eb;
        z ^= z >> 31;
        s[half] = z, s[half + 1] = z >> 32;
    }
}

static void stir(uint32_t s[4], uint64_t ingredient)
{
    uint64_t low = draw(s);
    seed(s, (low | (uint64_t)draw(s) << 32) ^ ingredient);
}

static void draw_turn(struct node *node)
{
    uint32_t guard = node->settings.period / 8, span = node->settings.period - 2 * guard - 1;
    node->deadline = node->start + guard + 1 + ((uint64_t)draw(node->random) * span >> 32);
    node->has_sent = false;
}

void node_start(struct node *node, uint64_t now, uint64_t entropy)
{
    for (int j = 0; j < NEIGHBOURS; j++) {
        node->neighbours[j].id = node->settings.peers[j];
        node->neighbours[j].gap = 255 * GAP_UNIT / node->settings.delivery[j];
    }
    seed(node->random, node->settings.seed);
    stir(node->random, node->settings.id);
    stir(node->random, entropy);
    node->start = now;
    draw_turn(node);
    node->sequence = draw(node->random);
}

/* Neighbours */

static uint32_t patience(const struct neighbour *peer)
{
    return (8u + peer->gap) << min(peer->comebacks, 2);
}

static bool is_new(struct neighbour *peer, uint16_t sequence)
{
    uint16_t behind = peer->newest - sequence, ahead = sequence - peer->newest;
    if (peer->seen && behind < 32) {
        bool new = !(peer->seen >> behind & 1);
        peer->seen |= 1u << behind;
        return new;
    }
    peer->known = peer->seen ? min(peer->known + ahead, 32) : 1;
    peer->seen = (ahead < 32 ? peer->seen << ahead : 0) | 1;
    peer->newest = sequence;
    return true;
}

static void note_heard(struct neighbour *peer)
{
    uint32_t silence = peer->silence, limit = patience(peer);
    peer->live = true;
    peer->silence = 0;
    if (silence > limit && peer->comebacks < UINT8_MAX)
        peer->comebacks++;
    if (silence > 0)
        peer->gap = min((15 * peer->gap + GAP_UNIT * min(silence, limit) + 15) / 16, 255 * GAP_UNIT);
}

static void reset_edge(const struct node *node, struct neighbour *peer)
{
    for (int k = 0; k < UNKNOWNS; k++)
        peer->z[k] = node->settings.penalty * node->x[k];
}

/* Receiving */

/* Returns the byte after the varint, or NULL. */
static inline const uint8_t *read_varint(const uint8_t *at, const uint8_t *end, uint32_t *value)
{
    if (at < end && *at < 0x80) {
        *value = *at;
        return at + 1;
    }
    *value = 0;
    for (int shift = 0; shift < 35 && at < end; shift += 7) {
        uint8_t byte = *at++;
        *value |= (uint32_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return shift < 28 || byte < 0x10 ? at : NULL;
    }
    return NULL;
}

/* Checks all sections, and finds the fragment for node `id`. */
static bool check_body(const uint8_t *at, const uint8_t *end, uint32_t id, const uint8_t **mine)
{
    while (at < end) {
        /* Tag 0 and offset 0: the planned penalty, and a whole message. */
        if (end - at < 6 || at[0] != VALUES || at[1] != ADDRESSED_I16 || at[2] != 0 || at[3] != 0
            || at[4] != UNKNOWNS || at[5] > end - at - 6)
            return false;
        const uint8_t *section_end = at + 6 + at[5];
        for (at += 6; at < section_end; at += FRAGMENT) {
            uint32_t to;
            at = read_varint(at, section_end, &to);
            if (!at || section_end - at < FRAGMENT)
                return false;
            if ((int8_t)*at < LEAST_EXPONENT || (int8_t)*at > MOST_EXPONENT)
                return false;
            if (to == id)
                *mine = at;
        }
    }
    return true;
}

void node_receive(struct node *node, const uint8_t *frame, size_t length)
{
    const uint8_t *end = frame + length, *at, *mine = NULL;
    uint32_t sender;
    node->received++;
    if (length < 6 || length > MAX_FRAME) {
        node->corrupt++;
        return;
    }
    if (frame[0] != VERSION || (uint32_t)(frame[1] | frame[2] << 8) != node->settings.network) {
        node->foreign++;
        return;
    }
    at = read_varint(frame + 3, end, &sender);
    if (!at || end - at < 2 || !check_body(at + 2, end, node->settings.id, &mine)) {
        node->corrupt++;
        return;
    }
    struct neighbour *peer = node->neighbours;
    while (peer->id != sender)
        if (++peer == node->neighbours + NEIGHBOURS)
            return;
    if (!is_new(peer, at[0] | at[1] << 8)) {
        node->repeated++;
        return;
    }
    if (!mine)
        return;
    note_heard(peer);
    const float spacing = power_of_two((int8_t)*mine++), relaxation = node->settings.relaxation;
    for (int k = 0; k < UNKNOWNS; k++, mine += 2) {
        float message = spacing * (int16_t)(mine[0] | mine[1] << 8);
        peer->z[k] += relaxation * (message - peer->z[k]);
    }
}

/* The step */

void node_observe(struct node *node, double value)
{
    node->reading = (value - node->settings.offset) / node->settings.scale;
    node->has_reading = true;
}

static float dot(const float *a, const float *b)
{
    float sum = 0;
    for (int k = 0; k < UNKNOWNS; k++)
        sum += a[k] * b[k];
    return sum;
}

/* Returns whether the new x is finite. */
static bool step(struct node *node)
{
    const float penalty = node->settings.penalty, *basis = node->settings.basis;
    float sum[UNKNOWNS] = {0}, *x = node->x;
    int degree = 0;
    for (int j = 0; j < NEIGHBOURS; j++) {
        if (!node->neighbours[j].live)
            continue;
        degree++;
        for (int k = 0; k < UNKNOWNS; k++)
            sum[k] += node->neighbours[j].z[k];
    }
    const float size = 1 / (penalty * (degree ? degree : 1));
    for (int k = 0; k < UNKNOWNS; k++)
        x[k] = size * (degree ? sum[k] : penalty * x[k]);
    const float residual = node->has_reading ? dot(basis, x) - node->reading : 0;
    const float move = -size * (residual / (1 + size * dot(basis, basis)));
    for (int k = 0; k < UNKNOWNS; k++) {
        x[k] += move * basis[k];
        if (!isfinite(x[k]))
            return false;
    }
    for (int j = 0; j < NEIGHBOURS; j++)
        if (!node->neighbours[j].live)
            reset_edge(node, &node->neighbours[j]);
    return true;
}

/* Sending */

static uint8_t *write_varint(uint8_t *at, uint32_t value)
{
    for (; value >= 0x80; value >>= 7)
        *at++ = value | 0x80;
    *at++ = value;
    return at;
}

static int varint_size(uint32_t value)
{
    int size = 1;
    while (value >>= 7)
        size++;
    return size;
}

/* Returns whether the values are in range. */
static bool write_fragment(uint8_t *at, const float *doubled, const float *z)
{
    float message[UNKNOWNS];
    uint32_t largest = 0;
    for (int k = 0; k < UNKNOWNS; k++) {
        uint32_t bits;
        message[k] = doubled[k] - z[k];
        memcpy(&bits, &message[k], sizeof bits);
        if (bits << 1 > largest)
            largest = bits << 1;
    }
    int exponent = (int)(largest >> 24) - 126 - 15;
    if (exponent > MOST_EXPONENT)
        return false;
    if (exponent < LEAST_EXPONENT)
        exponent = LEAST_EXPONENT;
    *at++ = exponent;
    const float scale = power_of_two(-exponent);
    for (int k = 0; k < UNKNOWNS; k++) {
        int32_t whole = message[k] * scale + (message[k] < 0 ? -0.5f : 0.5f);
        whole = whole > MOST_INTEGER ? MOST_INTEGER : whole < -MOST_INTEGER ? -MOST_INTEGER : whole;
        *at++ = whole;
        *at++ = whole >> 8;
    }
    return true;
}

static size_t write_frame(struct node *node)
{
    uint8_t *at = node->frame;
    *at++ = VERSION, *at++ = node->settings.network, *at++ = node->settings.network >> 8;
    at = write_varint(at, node->settings.id);
    *at++ = node->sequence, *at++ = node->sequence >> 8;
    *at++ = VALUES, *at++ = ADDRESSED_I16, *at++ = 0, *at++ = 0, *at++ = UNKNOWNS;
    uint8_t *length = at++;

    float doubled[UNKNOWNS];
    for (int k = 0; k < UNKNOWNS; k++)
        doubled[k] = 2 * node->settings.penalty * node->x[k];
    /* Neighbours that do not fit come first in the next round. */
    for (int served = 0; served < NEIGHBOURS; served++) {
        const struct neighbour *peer = &node->neighbours[node->next_recipient];
        if (node->frame + MAX_FRAME - at < varint_size(peer->id) + FRAGMENT)
            break;
        at = write_varint(at, peer->id);
        if (!write_fragment(at, doubled, peer->z))
            return 0;
        at += FRAGMENT;
        node->next_recipient = (node->next_recipient + 1) % NEIGHBOURS;
    }
    *length = at - length - 1;
    node->sequence++;
    node->sent++;
    return at - node->frame;
}

static void close_round(struct node *node, uint64_t now)
{
    for (int j = 0; j < NEIGHBOURS; j++) {
        struct neighbour *peer = &node->neighbours[j];
        if (peer->silence < UINT16_MAX)
            peer->silence++;
        if (peer->live && peer->silence > patience(peer)) {
            peer->live = false;
            reset_edge(node, peer);
        }
    }
    do {
        node->start += node->settings.period;
        node->round++;
    } while (now - node->start >= node->settings.period);
    draw_turn(node);
}

size_t node_poll(struct node *node, uint64_t now)
{
    while (now >= node->deadline) {
        if (node->has_sent) {
            close_round(node, now);
            continue;
        }
        node->has_sent = true;
        node->deadline = node->start + node->settings.period;
        size_t length = step(node) ? write_frame(node) : 0;
        if (length)
            return length;
    }
    return 0;
}
