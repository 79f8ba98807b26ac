# `make adoption` builds wsf three times over, which is too slow for `make test`.

.PHONY: adoption
adoption: dist
	@tests/install/adoption $(BUILD)/$(DIST).tar.gz
