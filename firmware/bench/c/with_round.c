/* Replays a node's recorded rounds on round.c. The input holds
 *
 *     bytes   the Rust node's configuration
 *     bytes   struct settings
 *     long    the time of the start; long: its entropy; word: its epoch
 *
 * and then calls, up to a word of 0:
 *
 *     SAMPLE   long: the reading, as a double. It is not counted
 *     RECEIVE  long: the time; bytes: the frame
 *     POLL     long: the time
 *
 * A record is a round. Its result is each frame sent, and the deadline after each POLL.
 */
#include <string.h>

#include "meter.h"
#include "round.h"

enum { END, SAMPLE, RECEIVE, POLL };

static struct node node;
static struct {
    uint64_t now;
    const uint8_t *frame;
    size_t length;
} call;

static void receive(void)
{
    node_receive(&node, call.frame, call.length);
}

static void poll(void)
{
    call.length = node_poll(&node, call.now);
}

int main(void)
{
    uint8_t answers[256];
    size_t length, filled = 0;
    input_bytes(&length);
    const uint8_t *settings = input_bytes(&length);
    if (length > sizeof node.settings)
        return 1;
    memcpy(&node.settings, settings, length);
    const uint64_t start = input_long();
    node_start(&node, start, input_long());
    input_word();

    for (uint32_t kind; (kind = input_word()) != END;) {
        call.now = input_long();
        if (kind == SAMPLE) {
            double reading;
            memcpy(&reading, &call.now, sizeof reading);
            node_observe(&node, reading);
        } else if (kind == RECEIVE) {
            call.frame = input_bytes(&call.length);
            measure(receive);
        } else {
            const uint32_t round = node.round;
            for (measure(poll); call.length; measure(poll)) {
                memcpy(answers + filled, node.frame, call.length);
                filled += call.length;
            }
            memcpy(answers + filled, &node.deadline, sizeof node.deadline);
            filled += sizeof node.deadline;
            if (node.round != round) {
                record(0, answers, filled);
                filled = 0;
            }
        }
    }
    return 0;
}
