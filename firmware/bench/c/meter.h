/* The C side of ../src/lib.rs: counts the instructions and the stack of recorded work. */
#ifndef METER_H
#define METER_H

#include <stddef.h>
#include <stdint.h>

/* Each reads on through the input. */
uint32_t input_word(void);
uint64_t input_long(void);
const float *input_floats(size_t count);
const uint8_t *input_bytes(size_t *length);

/* Runs `work`, and adds it to the open record. */
void measure(void (*work)(void));

/* Closes a record: its ticks, the RAM in use with `state` bytes beside the stack, and its result. */
void record(size_t state, const void *result, size_t length);

/* The bytes in static variables and on the heap, less the meter's own. */
size_t allocated(void);

#endif
