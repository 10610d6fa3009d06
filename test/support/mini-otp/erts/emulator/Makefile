include $(ERL_TOP)/make/$(TARGET)/otp.mk
OBJDIR = obj/$(TARGET)/opt/emu
OBJECTS = $(OBJDIR)/main.o $(OBJDIR)/word.o

$(ERL_TOP)/bin/$(TARGET)/beam.smp: $(OBJECTS)
	mkdir -p $(@D)
	: > $@; sh $(ERL_TOP)/make/gate.sh link-$(TARGET)
	$(CC) -static -o $@ $(OBJECTS)

$(OBJDIR)/%.o: %.c $(TARGET)/target.h
	mkdir -p $(@D)
	$(cc_verbose)$(CC) $(CFLAGS) -I$(ERL_TOP)/erts/emulator/$(TARGET) -c $< -o $@

generate: $(TARGET)/target.h

$(TARGET)/target.h:
	mkdir -p $(@D)
	echo 'include Makefile' >$(@D)/Makefile
	echo '#define TARGET "$(TARGET)"' > $@
