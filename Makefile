# SPDX-License-Identifier: GPL-2.0
#
# Shortcuts for people. The kernel's build system reads Kbuild.

KDIR ?= /lib/modules/$(shell uname -r)/build
OUTPUT := $(CURDIR)/build/modules
KBUILD := $(MAKE) -C $(KDIR) M=$(CURDIR) MO=$(OUTPUT)

.PHONY: modules demo test soak lint doc clean help

modules: ## Build for the kernel in KDIR, with this machine's tools, into build/modules/
	@test -e $(KDIR)/rust/libkernel.rmeta || { \
		echo "rvivid: error: $(KDIR) is not a kernel build with Rust support" >&2; \
		echo "        Set KDIR to one, or try rvivid in a guest: make demo" >&2; exit 1; }
	@mkdir -p $(OUTPUT)
	+$(KBUILD) modules

demo: ## Boot a guest, and leave a picture, a clip and a compliance report in build/demo/
	@scripts/demo

test: ## Run every test
	@scripts/test

soak: ## Run the long forms of the random tests
	@scripts/test --soak

lint: ## Check the style of all code
	@scripts/lint

doc: ## Build the manual into build/doc/
	@scripts/toolchain install lint
	@scripts/toolchain run sphinx-build -q -W -C -D project=rvivid Documentation build/doc

clean: ## Delete build/. The cache stays: see scripts/toolchain --help
	rm -rf build

help: ## List these targets
	@sed -n 's/^\([a-z]*\):.*## /\1\t/p' Makefile | expand -t 10
