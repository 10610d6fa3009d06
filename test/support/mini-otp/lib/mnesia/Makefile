opt:
	$(MAKE) -C src -f ../../../make/application.mk
