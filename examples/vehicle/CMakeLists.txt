pathwise_add_example(vehicle vehicle.cpp)
