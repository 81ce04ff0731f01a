# SPDX-License-Identifier: GPL-2.0
#
# make KERNEL_SOURCE=/path/to/linux [OUTPUT=folder] [run_tests]

KERNEL_SOURCE ?= /lib/modules/$(shell uname -r)/source
OUTPUT ?= $(CURDIR)

CFLAGS += -O1 -g -Wall -Werror -pthread $(KHDR_INCLUDES)
# Each test forks twice, which costs far less without shared libraries.
LDFLAGS += -static
LDLIBS += -lm

# A program belongs to the group whose suite.h it includes, and is linked with that folder. Those of
# a group run one after the other, as they share a load of the module.
GROUPS := $(patsubst %/suite.h,%,$(filter-out lib/%,$(wildcard */suite.h)))
programs_of = $(sort $(basename $(shell grep -l '"$(1)/suite.h"' *.c)))
BASIC := $(filter-out compat,$(call programs_of,lib))

# Only the soak runs this one.
TEST_GEN_PROGS_EXTENDED := safety_scale
TEST_GEN_PROGS := $(BASIC) compat_time32 compat_time64 compat_clips differential_test
TEST_GEN_PROGS += $(filter-out $(TEST_GEN_PROGS_EXTENDED),$(foreach group,$(GROUPS),$(call programs_of,$(group))))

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

$(addprefix $(OUTPUT)/,$(BASIC)): $(call objects,native)
$(foreach group,$(GROUPS),$(eval \
  $(addprefix $(OUTPUT)/,$(call programs_of,$(group))): $(call objects,native,$(group))))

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
