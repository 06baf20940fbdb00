/* A node as one would write it in C for one deployment: `auto` on a field, with 16-bit values.
 *
 * Its sizes are constants. It has no other format, method, job or section, and no discovery or
 * encryption. Within that it does all that the Rust node does, and sends the same bytes.
 */
#ifndef ROUND_H
#define ROUND_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { UNKNOWNS = 6, NEIGHBOURS = 8, MAX_FRAME = 125 };

struct settings {
    uint64_t seed;
    double offset, scale;
    uint32_t id, network, period;
    float penalty, relaxation, basis[UNKNOWNS];
    uint32_t peers[NEIGHBOURS], delivery[NEIGHBOURS];
};

struct neighbour {
    uint32_t id;
    uint32_t seen; /* bit k: the frame k before the newest has come */
    uint16_t newest, silence, gap;
    uint8_t known, comebacks;
    bool live;
    float z[UNKNOWNS];
};

struct node {
    struct settings settings;
    struct neighbour neighbours[NEIGHBOURS];
    float x[UNKNOWNS], reading;
    bool has_reading, has_sent;
    uint16_t sequence;
    uint32_t random[4], round, next_recipient;
    uint64_t start, deadline;
    uint32_t sent, received, corrupt, foreign, repeated;
    uint8_t frame[MAX_FRAME];
};

/* `node` is all zeros but for its settings. */
void node_start(struct node *node, uint64_t now, uint64_t entropy);
void node_observe(struct node *node, double value);
void node_receive(struct node *node, const uint8_t *frame, size_t length);

/* Does what is due, and returns the length of a frame to send from `node->frame`, or 0. */
size_t node_poll(struct node *node, uint64_t now);

#endif
