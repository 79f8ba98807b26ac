# gcc remarks that over-aligned parameters were passed differently before gcc 4.6.
$(BUILD)/obj/tests/runtime/api/test_typed.o: WARNINGS += -Wno-psabi
