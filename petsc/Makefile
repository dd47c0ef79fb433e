# The PETSc plugin.
#
#   make         build/libiluff_petsc.so, for the PETSc in PETSC_DIR and PETSC_ARCH, or the system's
#   make test    the suite on 1, 2 and 4 ranks, and the example

CFLAGS ?= -O2 -g
MPIEXEC ?= mpiexec
CAPI = ../crates/iluff-capi

PETSC = $(if $(PETSC_DIR),"$(PETSC_DIR)/$(PETSC_ARCH)/lib/pkgconfig/PETSc.pc",PETSc)
ask = $(or $(shell pkg-config $(1) $(PETSC)),$(error PETSc was not found: set PETSC_DIR and \
           PETSC_ARCH, or install it (petsc-dev in Debian)))
ifeq ($(origin CC),default)
CC = $(call ask,--variable=ccompiler)
endif
COMPILE = $(CC) -Wall -Wextra $(CFLAGS) $(call ask,--cflags) $(LDFLAGS)
PETSC_LIBS = $(call ask,--libs) -Wl,-rpath,$(call ask,--variable=libdir) -lm

PLUGIN = build/libiluff_petsc.so

.PHONY: test clean FORCE
.DELETE_ON_ERROR:

# The plugin holds the library, and hides it from a program that has its own. A linker that lacks
# this flag, such as Apple's, keeps the two apart without it.
HIDE = -Wl,--exclude-libs,ALL
HIDE_IF_KNOWN = $(shell $(CC) $(LDFLAGS) $(HIDE) -Wl,--version >/dev/null 2>&1 && echo $(HIDE))

$(PLUGIN): plugin.c $(CAPI)/build/libiluff.a build/petsc.flags
	$(COMPILE) -I$(CAPI)/include -fPIC -shared $(HIDE_IF_KNOWN) -o $@ \
	    plugin.c $(CAPI)/build/libiluff.a $(PETSC_LIBS) -lpthread -ldl

$(CAPI)/build/libiluff.a: FORCE
	$(MAKE) -C $(CAPI) build/libiluff.a

# Changes when another PETSc is chosen, since a plugin built for one would corrupt the other.
build/petsc.flags: FORCE
	@mkdir -p build
	@echo '$(COMPILE) $(PETSC_LIBS)' | cmp -s - $@ || echo '$(COMPILE) $(PETSC_LIBS)' > $@

# Neither program is linked with iluff.
build/example: example.c build/petsc.flags
	$(COMPILE) -o $@ $< $(PETSC_LIBS)

build/suite: $(wildcard tests/*.[ch]) build/petsc.flags
	$(COMPILE) -o $@ tests/*.c $(PETSC_LIBS)

test: $(PLUGIN) build/suite build/example
	for ranks in 1 2 4; do $(MPIEXEC) -n $$ranks build/suite -dll_append $(PLUGIN) || exit; done
	$(MPIEXEC) -n 2 build/example -dll_append $(PLUGIN) -pc_type asm -sub_pc_type iluff

clean:
	rm -rf build
