# The man pages: wsf(1) is the command's own help, and wsf(3) is api.md.

COMMAND_MANUAL := $(BUILD)/share/man/man1/wsf.1
API_MANUAL := $(if $(wildcard docs/api.md),$(BUILD)/share/man/man3/wsf.3)
TO_MAN = awk -v version=$(VERSION) -f docs/man/roff.awk

$(COMMAND_MANUAL): $(BUILD)/bin/wsf docs/man/roff.awk docs/man/from-help.awk
	@mkdir -p $(@D)
	$(TO_MAN) -f docs/man/from-help.awk -v wsf=$< >$@

$(API_MANUAL): docs/api.md docs/man/roff.awk docs/man/from-markdown.awk
	@mkdir -p $(@D)
	$(TO_MAN) -f docs/man/from-markdown.awk $< >$@
