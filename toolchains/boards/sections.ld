/* The layout on every board. There is no heap: the stack has all the RAM that the data leaves. */
ENTRY(reset_handler)

SECTIONS {
  .vectors : { KEEP(*(.vectors)) } > FLASH

  /* What only starts, tests and measures an image, apart so that it can be left out of its size. */
  .test : {
    *startup.cpp.o*(.text* .rodata*)
    *libfirmware_frame.a:(.text* .rodata*)
    *(.test_data .test_code)
  } > FLASH

  .text : { *(.text .text.* .rodata .rodata.* .srodata .srodata.*) } > FLASH

  .ARM.exidx : { *(.ARM.exidx*) } > FLASH

  .init_array : ALIGN(4) {
    constructors_start = .;
    KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*) .init_array))
    constructors_end = .;
  } > FLASH

  .data : ALIGN(8) {
    data_start = .;
    *(.data .data.* .sdata .sdata.*)
    . = ALIGN(4);
    data_end = .;
  } > RAM AT > FLASH
  data_in_flash = LOADADDR(.data);

  .bss (NOLOAD) : {
    bss_start = .;
    *(.bss .bss.* .sbss .sbss.* COMMON)
    . = ALIGN(4);
    bss_end = .;
  } > RAM

  stack_limit = bss_end;
  stack_top = ORIGIN(RAM) + LENGTH(RAM);
}
