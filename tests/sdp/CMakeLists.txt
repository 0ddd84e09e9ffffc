pathwise_add_test(sdp answers.cpp contracts.cpp sdpa.cpp sparse.cpp ../conformance/sdplib.cpp)
