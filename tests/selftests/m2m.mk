# SPDX-License-Identifier: GPL-2.0

# These share one load of the module, which the first makes afresh.
M2M_PROGS := m2m_damage m2m_contexts m2m_buffers m2m_drain m2m_convert m2m_encode m2m_decode
M2M_PROGS += m2m_source_change m2m_clients m2m_bad_input
TEST_GEN_PROGS += $(M2M_PROGS)

M2M_HDRS := $(wildcard m2m/*.h lib/*.h)
M2M_OBJECTS := $(patsubst %.c,$(OUTPUT)/objects/%.o,$(wildcard m2m/*.c))

$(M2M_OBJECTS): $(OUTPUT)/objects/%.o: %.c $(M2M_HDRS)
	$(call msg,CC,,$@)
	$(Q)mkdir -p $(@D)
	$(Q)$(COMPILE.c) $< -o $@

$(M2M_PROGS:%=$(OUTPUT)/%): $(OUTPUT)/%: %.c $(M2M_OBJECTS) $(M2M_HDRS)
	$(call msg,CC,,$@)
	$(Q)$(LINK.c) $(filter %.c %.o,$^) -o $@
