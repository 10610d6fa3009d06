ERTS_INCLUDE_DIR ?= $(shell erl -noinput -eval 'io:format("~ts/usr/include", [code:root_dir()]), halt().')

$(MIX_APP_PATH)/priv/probe.so: c_src/probe.c
	mkdir -p $(@D)
	$(CC) $(CFLAGS) -I$(ERTS_INCLUDE_DIR) -fPIC -shared $< -o $@ $(LDFLAGS)
