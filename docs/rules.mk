# The man pages are pages of the manual: wsf(1) is command.md, and wsf(3) is api.md.

COMMAND_MANUAL := $(BUILD)/share/man/man1/wsf.1
API_MANUAL := $(BUILD)/share/man/man3/wsf.3

$(COMMAND_MANUAL): docs/command.md
$(API_MANUAL): docs/api.md
$(COMMAND_MANUAL) $(API_MANUAL): docs/man.awk
	$(call step,GEN) awk -v version=$(VERSION) -v section=$(subst .,,$(suffix $@)) -f docs/man.awk \
		$(filter %.md,$^) >$@
