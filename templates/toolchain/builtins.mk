# Builds LLVM's compiler runtime into $(LIB), under the names of GCC's, which is where clang looks on Linux.
# SOURCE is compiler-rt/lib, and CPU the target's.
builtins := $(SOURCE)/builtins
flags := -O2 -fPIC -std=gnu11 -w -fno-builtin -fvisibility=hidden -DVISIBILITY_HIDDEN -ffile-prefix-map=$(SOURCE)=compiler-rt

# For other systems, or for number formats that these targets lack.
foreign := apple_% os_version_check.c atomic_flag% atomic_%_fence.c cpu_model.c crt% gcc_personality% %bf2.c extendbf%
generic := $(filter-out $(foreign),$(notdir $(wildcard $(builtins)/*.c)))
x87 := $(foreach file,$(generic),$(if $(findstring xf,$(file))$(findstring xc3,$(file)),$(file)))
x86_64 := $(x87)
arm := $(patsubst $(builtins)/%,%,$(wildcard $(addprefix $(builtins)/arm/aeabi_,*divmod.S div0.c)))
sources := $(filter-out $(x87),$(generic)) $($(CPU))
objects := $(sources:%=objects/%.o)

# They moved into builtins in LLVM 17.
crt = $(firstword $(wildcard $(SOURCE)/crt/$1.c $(builtins)/$1.c))

all: $(LIB)/libgcc.a $(addprefix $(LIB)/,crtbegin.o crtbeginS.o crtbeginT.o crtend.o crtendS.o)

$(LIB)/libgcc.a: $(objects)
	$(AR) rcsD $@ $^

objects/%.o: $(builtins)/%
	@mkdir -p $(@D)
	$(CC) $(flags) -c $< -o $@

$(LIB)/crt%.o:
	$(CC) $(flags) -DCRT_HAS_INITFINI_ARRAY -c $(call crt,crt$(patsubst %S,%,$(*:T=))) -o $@
