# SPDX-License-Identifier: GPL-2.0
#
# make KERNEL_SOURCE=/path/to/linux [OUTPUT=folder] [run_tests]

KERNEL_SOURCE ?= /lib/modules/$(shell uname -r)/source
OUTPUT ?= $(CURDIR)

CFLAGS += -O1 -g -Wall -Werror -pthread $(KHDR_INCLUDES)
# Each test forks twice, which costs far less without shared libraries.
LDFLAGS += -static
LDLIBS += -lm

# These share one load of the module, but for the last, which loads it in other ways.
BASIC := reqbufs create_bufs streaming waiting ownership bad_input faults legacy limits
BASIC += mmap userptr dmabuf expbuf read_write formats timing scene controls output clients
BASIC += loop loop_streams compat_time32 compat_time64 module

# These make their devices through configfs. The last two compare them with vivid's.
INSTRUMENT := attributes instances offers repeatable frame_clock script_text script_faults
INSTRUMENT += queue_state injection media_graph requests stand_in stand_in_controls

# These share one load of the module, which the first makes afresh.
M2M := m2m_damage m2m_contexts m2m_buffers m2m_drain m2m_convert m2m_encode m2m_decode
M2M += m2m_source_change m2m_clients m2m_bad_input

# These share one load of the module, with framebuffers.
OVERLAY := framebuffer overlay_ioctls overlay_blend overlay_clips overlay_streams

# These make their devices through configfs. The last two load the module again and again.
SAFETY := safety_node_faults safety_races safety_waits safety_rules safety_stale
SAFETY += safety_limits safety_device_faults safety_unload

# These share one load of the module, with every kind of paced node.
STUDIO := connectors signals edid fields timecodes selection vbi vbi_loop sdr meta compressed
STUDIO += likeness

TEST_GEN_PROGS := $(BASIC) differential_test $(INSTRUMENT) $(M2M) $(OVERLAY) compat_clips
TEST_GEN_PROGS += $(SAFETY) $(STUDIO)
# Only the soak runs this one.
TEST_GEN_PROGS_EXTENDED := safety_scale

LOCAL_HDRS := $(wildcard */*.h)
EXTRA_CLEAN := $(OUTPUT)/objects

include $(KERNEL_SOURCE)/tools/testing/selftests/lib.mk

ABI_native :=
ABI_time32 := -m32 -U_TIME_BITS -D_FILE_OFFSET_BITS=64
ABI_time64 := -m32 -D_TIME_BITS=64 -D_FILE_OFFSET_BITS=64

define object_rule
$(OUTPUT)/objects/$(1)/%.o: %.c $(LOCAL_HDRS)
	$$(call msg,CC,$(1),$$@)
	$(Q)mkdir -p $$(@D)
	$(Q)$$(COMPILE.c) $(ABI_$(1)) $$< -o $$@
endef
$(foreach abi,native time32 time64,$(eval $(call object_rule,$(abi))))

# $(call objects,ABI[,FOLDER]): those of lib/, and of a group's own folder.
objects = $(patsubst %.c,$(OUTPUT)/objects/$(1)/%.o,$(wildcard $(addsuffix /*.c,lib $(2))))

$(addprefix $(OUTPUT)/,$(filter-out compat_%,$(BASIC))): $(call objects,native)
$(addprefix $(OUTPUT)/,$(INSTRUMENT)): $(call objects,native,instrument)
$(addprefix $(OUTPUT)/,$(M2M)): $(call objects,native,m2m)
$(addprefix $(OUTPUT)/,$(OVERLAY)): $(call objects,native,overlay)
$(addprefix $(OUTPUT)/,$(SAFETY) safety_scale): $(call objects,native,safety)
$(addprefix $(OUTPUT)/,$(STUDIO)): $(call objects,native,studio)

# $(call link,FLAGS): for the programs that have no source file of their own name.
define link
$(call msg,CC,,$@)
$(Q)$(LINK.c) $(1) $^ -o $@
endef

$(OUTPUT)/differential_test: $(call objects,native,differential)
	$(call link)
$(OUTPUT)/compat_time32: compat.c $(call objects,time32)
	$(call link,$(ABI_time32) -DTIME_BITS=32)
$(OUTPUT)/compat_time64: compat.c $(call objects,time64)
	$(call link,$(ABI_time64) -DTIME_BITS=64)
$(OUTPUT)/compat_clips: overlay_clips.c $(call objects,time32,overlay)
	$(call link,$(ABI_time32))

# Lays out INSTALL_PATH as the kernel's target of this name does, with rvivid as the one collection.
RUNNER := $(addprefix $(KERNEL_SOURCE)/tools/testing/selftests/,run_kselftest.sh kselftest)

.PHONY: kselftest-install
kselftest-install:
	$(if $(INSTALL_PATH),,$(error set INSTALL_PATH to the folder to install into))
	$(MAKE) INSTALL_PATH=$(INSTALL_PATH)/rvivid install
	cp -r $(RUNNER) $(INSTALL_PATH)
	$(MAKE) -s COLLECTION=rvivid emit_tests >$(INSTALL_PATH)/kselftest-list.txt
