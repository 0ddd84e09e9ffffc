pathwise_add_test(sdp answers.cpp campaign_finds.cpp contracts.cpp sdpa.cpp sparse.cpp ../conformance/sdplib.cpp)
