/* The board has no flash. Its code memory is RAM that keeps its contents across a reset. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 2M
  STORE : ORIGIN = 0x00380000, LENGTH = 512K
  STACK : ORIGIN = 0x20000000, LENGTH = 4032K
  RAM   : ORIGIN = 0x203f0000, LENGTH = 64K
}

/* The stack that the RAM budget allows for. */
_stack_budget = DEFINED(_stack_size) ? _stack_size : LENGTH(STACK);
