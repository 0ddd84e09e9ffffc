pathwise_add_image(landing SCALAR double ON cortex-m7 SOURCES main.cpp TOLERANCE 1e-6)
