pathwise_add_image(quadrotor SCALAR double ON cortex-m7 SOURCES quadrotor.cpp
                   DEFINITIONS IMAGE_SCALAR=double OUTPUTS=0 FLIGHT=hover)
pathwise_add_image(quadrotor_tour SCALAR double ON cortex-m7 SOURCES quadrotor.cpp
                   DEFINITIONS IMAGE_SCALAR=double OUTPUTS=0 FLIGHT=tour)
pathwise_add_image(quadrotor_soft SCALAR float ON cortex-m4f SOURCES quadrotor.cpp
                   DEFINITIONS IMAGE_SCALAR=float OUTPUTS=5 FLIGHT=hover TOLERANCE 1e-2)
