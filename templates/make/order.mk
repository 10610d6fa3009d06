# make reads this before each of OTP's makefiles, through MAKEFILES. It changes the order of the work, and spares some.
# Their variables are not set yet, so the prerequisites are expanded a second time.

# The emulator's bundled libraries go first. PCRE has its slowest file, which would be compiled last, and alone.
# So it would if it had to wait for its generated headers, since make then goes through all the other objects.
ifeq ($(CURDIR),$(realpath $(ERL_TOP)/erts/emulator))
.SECONDEXPANSION:
all: $$(if $$(VOID_EMULATOR),,$$(DEPLIBS))
generate: $$(PCRE_GENINC) $$(PCRE_MEMCHR) $$(PCRE_YIELD_COV)

# Half of the time for a file of the JIT goes to the libraries' headers that they all start with, so those are
# precompiled too. The objects stay the same.
otp_cross_headers = $(shell sed -n '/^extern/q; s/^.include <\(.*\)>$$/\1/p' beam/jit/$(JIT_ARCH)/beam_asm.hpp)
%/asmjit/core.h.gch: private ASMJIT_FLAGS += $(addprefix -include ,$(otp_cross_headers:asmjit/%=$(TTF_DIR)/asmjit/%))

# A release that only runs build tools on this machine takes the emulator of the bootstrap.
ifeq ($(VOID_EMULATOR),borrowed)
release_spec: otp-cross-borrow
otp-cross-borrow:
	$(INSTALL_DIR) "$(RELSYSDIR)/bin" "$(RELSYSDIR)/include" "$(RELEASE_PATH)/usr/include"
	$(INSTALL_PROGRAM) $(addprefix $(ERL_TOP)/bootstrap/emulator/,beam.smp erl_child_setup) "$(RELSYSDIR)/bin"
	$(INSTALL_DATA) $(RELEASE_INCLUDES) "$(RELSYSDIR)/include"
	$(INSTALL_DATA) $(RELEASE_INCLUDES) "$(RELEASE_PATH)/usr/include"
endif
endif

# A release tarball has this file's beam without it, which is no reason to compile that again.
ifeq ($(CURDIR),$(realpath $(ERL_TOP)/erts/preloaded/src))
.SECONDARY: prim_eval.abstr
endif

# The applications are released side by side, not in a loop. All they share is the list of their versions, so each
# writes its line apart, and the lines are joined in the loop's order.
ifeq ($(CURDIR) $(MAKECMDGOALS),$(realpath $(ERL_TOP)/lib) release)
ifneq ($(and $(TESTROOT),$(shell grep -s '^INST_APP_VSNS=.*/installed_application_versions$$' ../make/otp_released_app.mk)),)
.SECONDEXPANSION:
otp_cross_lines = $(TESTROOT)/.versions
otp_cross_list = $(TESTROOT)/releases/$(SYSTEM_VSN)/installed_application_versions

# From make 4.4, a prerequisite would inherit the empty list before its own second expansion.
release: private SUB_DIRECTORIES =
release: otp-cross-applications

otp-cross-applications: $$(addprefix otp-cross-release-,$$(SUB_DIRECTORIES))
	@mkdir -p "$(dir $(otp_cross_list))" "$(otp_cross_lines)"
	@for name in $(^:otp-cross-release-%=%); do \
	  test ! -f "$(otp_cross_lines)/$$name" || cat "$(otp_cross_lines)/$$name" || exit; \
	done >>"$(otp_cross_list)"
	@rm -r "$(otp_cross_lines)"

otp-cross-release-%:
	@mkdir -p "$(otp_cross_lines)"
	@test ! -d $* || test -f $*/SKIP || { cd $* && $(MAKE) INST_APP_VSNS="$(otp_cross_lines)/$*" release; }
endif
endif

# In a release tarball that nobody has edited, no application waits for another's results, so they are made side by side.
ifeq ($(CURDIR) $(or $(MAKECMDGOALS),opt) $(OTP_CROSS_UNEDITED),$(realpath $(ERL_TOP)/lib) opt yes)
.SECONDEXPANSION:
opt: private SUB_DIRECTORIES =
opt: otp-cross-applications
otp-cross-applications: $$(addprefix otp-cross-opt-,$$(SUB_DIRECTORIES))
otp-cross-opt-%:
	@test ! -d $* || test -f $*/SKIP || { cd $* && $(MAKE) opt; }
endif

# Its generated files are current too, even if they are dated before the beams that wrote them. Under QEMU,
# making these again would take a tenth of the build.
ifeq ($(OTP_CROSS_UNEDITED),yes)
$(wildcard deps/deps.mk asn1ct_rtt.erl asn1ct_eval_*.erl gen/diameter_gen_*.[eh]rl): private SHELL = true
endif
