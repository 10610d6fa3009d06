ERTS_INCLUDE_DIR ?= $(ERLANG_ROOT_DIR)/erts-$(ERLANG_ERTS_VER)/include

../priv/sums_core.so: sums_core.c
	mkdir -p $(@D)
	$(CC) $(CFLAGS) -I$(ERTS_INCLUDE_DIR) -fPIC -shared $< -o $@ $(LDFLAGS)
