# SPDX-License-Identifier: GPL-2.0-or-later

HOLD_UP := -Wl,--wrap=mewtocol_poller_adapt

$(B)/tests/tool/held-up: $(B)/obj/tests/tool/held-up.o $(TOOL_SOURCES:%.c=$(B)/obj/%.o) \
			 $(B)/obj/internal.a
	$(call link,$(CFLAGS) $(HOLD_UP),$(TOOL_LIBS))

tests/tool/polling.sh: $(B)/tests/tool/held-up
