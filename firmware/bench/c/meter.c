/* Start-up, a heap that adds no overhead, and the meter. */
#include "meter.h"

#include <string.h>

#define CPACR (*(volatile uint32_t *)0xe000ed88)
#define SYST_CSR (*(volatile uint32_t *)0xe000e010)
#define SYST_RVR (*(volatile uint32_t *)0xe000e014)
#define SYST_CVR (*(volatile uint32_t *)0xe000e018)

enum { INPUT = 0x20000, TICK_MASK = 0xffffff, WRAPPED = 1 << 16, PAINTED = 512 };
enum { SYS_OPEN = 1, SYS_WRITE = 5, SYS_EXIT = 0x18, WRITE_BINARY = 5 };
enum { EXIT_OK = 0x20026, EXIT_FAILED = 0x20023 };
static const uint32_t PAINT = 0xcccccccc;

extern char data_source[], data_start[], data_end[], bss_end[];
int main(void);

static struct {
    const uint32_t *input;
    char *heap;
    uint32_t output, ticks, stack;
} meter;

static uint32_t semihost(uint32_t operation, uintptr_t argument)
{
    register uint32_t r0 __asm__("r0") = operation;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
    return r0;
}

static void fail(void)
{
    semihost(SYS_EXIT, EXIT_FAILED);
}

void reset(void)
{
#ifdef __ARM_FP
    CPACR |= 0xf << 20;
#endif
    memcpy(data_start, data_source, data_end - data_start);
    memset(data_end, 0, bss_end - data_end);
    static const char name[] = "output.bin";
    const uintptr_t file[] = {(uintptr_t)name, WRITE_BINARY, sizeof name - 1};
    meter.output = semihost(SYS_OPEN, (uintptr_t)file);
    meter.input = (const uint32_t *)INPUT;
    meter.heap = bss_end;
    SYST_RVR = TICK_MASK;
    SYST_CVR = 0;
    SYST_CSR = 5; /* on, at the core's clock */
    semihost(SYS_EXIT, main() == 0 ? EXIT_OK : EXIT_FAILED);
}

/* Reset, NMI and hard fault. */
__attribute__((used, section(".vectors"))) static void (*const vectors[])(void) = {reset, fail, fail};

void *malloc(size_t size)
{
    meter.heap += (size + 3) & ~3u;
    return meter.heap - ((size + 3) & ~3u);
}

/* QEMU's RAM starts as zeros, and nothing is used twice. */
void *calloc(size_t count, size_t size)
{
    return malloc(count * size);
}

void free(void *block)
{
    (void)block;
}

size_t allocated(void)
{
    return meter.heap - data_start - sizeof meter;
}

uint32_t input_word(void)
{
    return *meter.input++;
}

uint64_t input_long(void)
{
    uint64_t low = input_word();
    return low | (uint64_t)input_word() << 32;
}

const float *input_floats(size_t count)
{
    meter.input += count;
    return (const float *)(meter.input - count);
}

const uint8_t *input_bytes(size_t *length)
{
    *length = input_word();
    return (const uint8_t *)input_floats((*length + 3) / 4);
}

void measure(void (*work)(void))
{
    volatile uint32_t *bottom;
    __asm__ volatile("mov %0, sp" : "=r"(bottom));
    bottom -= PAINTED;
    for (int word = 0; word < PAINTED; word++)
        bottom[word] = PAINT;
    SYST_CVR = 0; /* a full count, and WRAPPED is cleared */
    uint32_t before = SYST_CVR;
    work();
    meter.ticks += (before - SYST_CVR) & TICK_MASK;
    if (SYST_CSR & WRAPPED)
        meter.ticks = TICK_MASK;
    uint32_t untouched = 0;
    while (untouched < PAINTED && bottom[untouched] == PAINT)
        untouched++;
    if (untouched == 0)
        fail();
    if (4 * (PAINTED - untouched) > meter.stack)
        meter.stack = 4 * (PAINTED - untouched);
}

static void write_out(const void *bytes, size_t length)
{
    const uintptr_t block[] = {meter.output, (uintptr_t)bytes, length};
    semihost(SYS_WRITE, (uintptr_t)block);
}

void record(size_t state, const void *result, size_t length)
{
    const uint32_t head[] = {meter.ticks, state + meter.stack, length};
    write_out(head, sizeof head);
    write_out(result, length);
    meter.ticks = 0;
}
