# Read after a project's makefile, to tell what erlang.mk has made of its settings.
otp_cross_tell = $(foreach each,$2,$(file >>$(OTP_CROSS_REPORT),$1 $(each)))
otp_cross_linked = $(foreach dep,$(DEPS) $(BUILD_DEPS) $(REL_DEPS),$(if $(filter ln,$(firstword $(dep_$(dep)))),$(dep)))

otp-cross-ask:
	$(call otp_cross_tell,application,$(PROJECT))
	$(call otp_cross_tell,own,$(abspath $(wildcard $(APPS_DIR))))
	$(call otp_cross_tell,fetched,$(abspath $(DEPS_DIR)))
	$(call otp_cross_tell,output,$(abspath $(or $(RELX_OUTPUT_DIR),_rel)))
	$(call otp_cross_tell,relx,$(abspath $(wildcard $(RELX_CONFIG))))
	$(call otp_cross_tell,local,$(foreach dep,$(otp_cross_linked),$(abspath $(word 2,$(dep_$(dep))))))
	$(call otp_cross_tell,linked,$(otp_cross_linked))
