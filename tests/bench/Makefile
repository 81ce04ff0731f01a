# SPDX-License-Identifier: GPL-2.0
#
# make OUTPUT=folder: builds the program that runs the trials in a guest.

SELFTESTS := ../selftests
SOURCES := $(wildcard probe/*.c $(SELFTESTS)/lib/*.c)
SOURCES += $(SELFTESTS)/m2m/context.c $(SELFTESTS)/overlay/screen.c
HEADERS := $(wildcard */*.h $(SELFTESTS)/*/*.h)

$(OUTPUT)/probe: $(SOURCES) $(HEADERS)
	$(CC) -O2 -Wall -Werror -D_GNU_SOURCE -pthread -static -I$(SELFTESTS) $(SOURCES) -o $@
