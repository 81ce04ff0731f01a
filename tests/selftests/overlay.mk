# SPDX-License-Identifier: GPL-2.0

# These share one load of the module, with framebuffers.
OVERLAY_PROGS := framebuffer overlay_ioctls overlay_blend overlay_clips overlay_streams
TEST_GEN_PROGS += $(OVERLAY_PROGS) compat_clips

OVERLAY_HDRS := $(wildcard overlay/*.h lib/*.h)
OVERLAY_SOURCES := $(wildcard overlay/*.c)
OVERLAY_OBJECTS := $(OVERLAY_SOURCES:%.c=$(OUTPUT)/objects/%.o)

$(OVERLAY_OBJECTS): $(OUTPUT)/objects/%.o: %.c $(OVERLAY_HDRS)
	$(call msg,CC,,$@)
	$(Q)mkdir -p $(@D)
	$(Q)$(COMPILE.c) $< -o $@

$(OVERLAY_PROGS:%=$(OUTPUT)/%): $(OUTPUT)/%: %.c $(OVERLAY_OBJECTS) $(OVERLAY_HDRS)
	$(call msg,CC,,$@)
	$(Q)$(LINK.c) $(filter %.c %.o,$^) -o $@

$(OUTPUT)/compat_clips: overlay_clips.c $(OVERLAY_SOURCES) $(OVERLAY_HDRS)
	$(call msg,CC,,$@)
	$(Q)$(LINK.c) $(ABI_time32) $(filter %.c %.o,$^) -o $@
