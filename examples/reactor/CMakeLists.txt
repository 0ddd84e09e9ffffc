pathwise_add_example(reactor reactor.cpp)
