# `make models` checks the runtime's protocols with SPIN.

MODEL_GOALS := model-deque model-suspend model-sleep

.PHONY: models $(MODEL_GOALS)
models: $(MODEL_GOALS)
$(MODEL_GOALS): model-%:
	@tests/models/check tests/models/$*.pml $(BUILD)/models/$*
