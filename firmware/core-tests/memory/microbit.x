/* The chip's 16 KiB of RAM, and a flash that `cargo xtask test` has QEMU enlarge.
   The stack is lowest, so that an overflow faults and corrupts nothing. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 4M
  STACK : ORIGIN = 0x20000000, LENGTH = 16K - 64
  RAM   : ORIGIN = 0x20004000 - 64, LENGTH = 64
}
_stack_end = ORIGIN(STACK);
_stack_start = ORIGIN(STACK) + LENGTH(STACK);
