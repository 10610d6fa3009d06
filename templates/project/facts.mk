# Read after a project's makefile, to tell what erlang.mk has made of its settings.
otp-cross-ask:
	$(file >$(OTP_CROSS_REPORT),application $(PROJECT))
	$(file >>$(OTP_CROSS_REPORT),fetched $(abspath $(DEPS_DIR)))
	$(file >>$(OTP_CROSS_REPORT),applications $(abspath $(APPS_DIR)))
	$(file >>$(OTP_CROSS_REPORT),output $(abspath $(or $(RELX_OUTPUT_DIR),_rel)))
	$(foreach each,$(wildcard $(RELX_CONFIG)),$(file >>$(OTP_CROSS_REPORT),relx $(abspath $(each))))
	$(foreach each,$(dir $(ERLANG_MK_FILENAME)) $(wildcard $(APPS_DIR)),$(file >>$(OTP_CROSS_REPORT),own $(abspath $(each))))
	$(foreach each,$(foreach dep,$(DEPS) $(BUILD_DEPS) $(REL_DEPS),$(if $(filter ln cp,$(firstword $(dep_$(dep)))),$(word 2,$(dep_$(dep))))),$(file >>$(OTP_CROSS_REPORT),local $(abspath $(each))))
