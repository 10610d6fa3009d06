# Compiles, for the build machine, the program that generates the emulator's yielding functions.
YCF_SOURCE_DIR = erts/lib_src/yielding_c_fun
include $(YCF_SOURCE_DIR)/main_target.mk

bootstrap/bin/yielding_c_fun: $(YCF_SOURCES)
	gcc -w -o $@ $(YCF_INCLUDE_DIRS) $(YCF_SOURCES)
