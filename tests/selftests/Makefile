# SPDX-License-Identifier: GPL-2.0
#
# make KERNEL_SOURCE=/path/to/linux [OUTPUT=folder] [run_tests]

KERNEL_SOURCE ?= /lib/modules/$(shell uname -r)/source
OUTPUT ?= $(CURDIR)

CFLAGS += -O1 -g -Wall -Werror -pthread $(KHDR_INCLUDES)
# Each test forks twice, which costs far less without shared libraries.
LDFLAGS += -static
LDLIBS += -lm

# GROUP/NAME.c is the program NAME if it has a main function, and otherwise a helper of that group.
# A group's programs run one after the other, as most of them share a load of the module.
MAINS := $(sort $(shell grep -lE '^(SUITE_MAIN|int main)\b' */*.c))
HELPERS := $(filter-out $(MAINS),$(wildcard */*.c))
NATIVE := $(filter-out buffers/compat.c,$(MAINS))

# Only the soak runs this one.
TEST_GEN_PROGS_EXTENDED := safety_scale
TEST_GEN_PROGS := $(filter-out $(TEST_GEN_PROGS_EXTENDED),$(basename $(notdir $(NATIVE))))
TEST_GEN_PROGS += compat_time32 compat_time64 compat_clips

LOCAL_HDRS := $(wildcard */*.h)
EXTRA_CLEAN := $(OUTPUT)/objects

include $(KERNEL_SOURCE)/tools/testing/selftests/lib.mk

ABI_native :=
ABI_time32 := -m32 -U_TIME_BITS -D_FILE_OFFSET_BITS=64 -DTIME_BITS=32
ABI_time64 := -m32 -D_TIME_BITS=64 -D_FILE_OFFSET_BITS=64 -DTIME_BITS=64

define object_rule
$(OUTPUT)/objects/$(1)/%.o: %.c $(LOCAL_HDRS)
	$$(call msg,CC,$(1),$$@)
	$(Q)mkdir -p $$(@D)
	$(Q)$$(COMPILE.c) $(ABI_$(1)) $$< -o $$@
endef
$(foreach abi,native time32 time64,$(eval $(call object_rule,$(abi))))

# $(call program_rule,NAME,SOURCE,ABI): links SOURCE with lib/ and with the helpers beside it.
define program_rule
$(OUTPUT)/$(1): $(patsubst %.c,$(OUTPUT)/objects/$(3)/%.o,$(2) $(filter lib/% $(dir $(2))%,$(HELPERS)))
	$$(call msg,LINK,,$$@)
	$(Q)$$(LINK.c) $(ABI_$(3)) $$^ $$(LDLIBS) -o $$@
endef
$(foreach main,$(NATIVE),$(eval $(call program_rule,$(basename $(notdir $(main))),$(main),native)))
$(eval $(call program_rule,compat_time32,buffers/compat.c,time32))
$(eval $(call program_rule,compat_time64,buffers/compat.c,time64))
$(eval $(call program_rule,compat_clips,overlay/overlay_clips.c,time32))

# Lays out INSTALL_PATH as the kernel's target of this name does, with rvivid as the one collection.
RUNNER := $(addprefix $(KERNEL_SOURCE)/tools/testing/selftests/,run_kselftest.sh kselftest)

.PHONY: kselftest-install
kselftest-install:
	$(if $(INSTALL_PATH),,$(error set INSTALL_PATH to the folder to install into))
	$(MAKE) INSTALL_PATH=$(INSTALL_PATH)/rvivid install
	cp -r $(RUNNER) $(INSTALL_PATH)
	$(MAKE) -s COLLECTION=rvivid emit_tests >$(INSTALL_PATH)/kselftest-list.txt
