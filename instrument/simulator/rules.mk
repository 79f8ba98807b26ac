# `make predictions` compares the simulated speed-up of the coarse workloads with the measured one.

PREDICTED := $(addprefix $(BUILD)/benchmarks/,matmul mergesort smith-waterman pipeline)

.PHONY: predictions
predictions: instrument $(PREDICTED)
	@instrument/simulator/predictions.sh $(WSF_COMMAND) $(PREDICTED)
