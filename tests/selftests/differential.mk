# SPDX-License-Identifier: GPL-2.0

TEST_GEN_PROGS += differential_test

DIFFERENTIAL_SOURCES := $(wildcard differential/*.c)

$(OUTPUT)/differential_test: $(DIFFERENTIAL_SOURCES) $(wildcard differential/*.h lib/*.h)
	$(call msg,CC,,$@)
	$(Q)$(LINK.c) $(filter %.c %.o,$^) -o $@
