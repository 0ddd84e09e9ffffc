pathwise_add_image(boxes SCALAR float ON cortex-m4f cortex-m7 rv32 SOURCES main.cpp)
