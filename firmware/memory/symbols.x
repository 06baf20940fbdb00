/* Every board has its stack lowest in RAM, so that an overflow faults and corrupts nothing. */
_stack_end = ORIGIN(STACK);
_stack_start = ORIGIN(STACK) + (DEFINED(_stack_size) ? _stack_size : LENGTH(STACK));

/* The two slots of the configuration. */
_store_start = ORIGIN(STORE);
_store_end = ORIGIN(STORE) + LENGTH(STORE);
