/* The stack is lowest, so that an overflow leaves RAM and corrupts nothing. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 4M
  STACK : ORIGIN = 0x20000000, LENGTH = 256K
  RAM   : ORIGIN = 0x20040000, LENGTH = 64K
}
_stack_end = ORIGIN(STACK);
_stack_start = ORIGIN(STACK) + LENGTH(STACK);
