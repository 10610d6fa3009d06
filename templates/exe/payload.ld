/* The gap gives the section a segment of its own above all others, which can then grow without a linker. */
SECTIONS {
  .payload ALIGN(CONSTANT(MAXPAGESIZE)) + CONSTANT(MAXPAGESIZE) : { KEEP(*(.payload)) }
} INSERT AFTER .bss;
