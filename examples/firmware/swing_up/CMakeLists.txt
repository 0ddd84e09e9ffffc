pathwise_add_image(swing_up SCALAR float ON cortex-m4f SOURCES main.cpp TOLERANCE 1e-2)
