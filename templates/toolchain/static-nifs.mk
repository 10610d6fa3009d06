# Makes OTP's NIFs and drivers as archives, for an emulator that can load none. It runs in erts/emulator.
include $(ERL_TOP)/make/target.mk
include $(ERL_TOP)/make/$(TARGET)/otp.mk
include $(ERL_TOP)/make/$(TARGET)/otp_ded.mk

lib := $(ERL_TOP)/lib
.PHONY: obj/static/asn1rt_nif.a obj/static/crypto.a

obj/static/asn1rt_nif.a: application := asn1
obj/static/crypto.a: application := crypto
obj/static/asn1rt_nif.a obj/static/crypto.a:
	$(MAKE) -C $(lib)/$(application)/c_src static_lib
	mkdir -p $(@D)
	cp $(lib)/$(application)/priv/lib/$(TARGET)/$(@F) $@

# runtime_tools has no rules for this.
obj/static/%.a: $(lib)/runtime_tools/c_src/%.c
	mkdir -p $(@D)
	$(DED_CC) $(DED_STATIC_CFLAGS) $(DED_INCLUDES) -DHAVE_CONFIG_H -I$(ERL_TOP)/erts/$(TARGET) -I$(TARGET) \
	  -ffile-prefix-map=$(ERL_TOP)=/otp -c $< -o $(@:.a=.o)
	$(AR) rcs $@ $(@:.a=.o)
