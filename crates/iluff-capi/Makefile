# The C libraries, with GNU binutils or with Apple's linker.
#
#   make            build/libiluff.a and the shared library
#   make install    into PREFIX (/usr/local), under DESTDIR if it is set
#   make test       the suite under valgrind, and the examples against an installed copy

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
CARGO ?= cargo
CARGO_TARGET_DIR ?= ../../target
PROFILE ?= release
OBJCOPY ?= objcopy
CFLAGS ?= -O2 -g
ifeq ($(origin FC),default)
FC = gfortran
endif

ARCHIVE = $(CARGO_TARGET_DIR)/$(PROFILE:dev=debug)/libiluff_capi.a
FUNCTIONS = ${shell sed -n 's/^[a-z].*[ *]\(iluff_[a-z0-9_]*\)(.*/\1/p' include/iluff.h}
VERSION = $(shell sed -n 's/^version = "\(.*\)"/\1/p' ../../Cargo.toml)
SYSTEM_LIBS = -lpthread -ldl -lm

# ISOLATE links one object that shows only the header's functions, so that our copies of METIS and
# of Rust's runtime cannot clash with the host program's. The shared library must never be unloaded,
# since its worker threads live until exit.
ifeq ($(shell uname),Darwin)
LIBRARY = libiluff.dylib
SONAME = libiluff.0.dylib
ISOLATE = $(CC) -r -nostdlib $(FUNCTIONS:%=-Wl,-u,_%) -Wl,-exported_symbol,'_iluff_*' -o $@ $<
SHARED_FLAGS = -dynamiclib -install_name @rpath/$(SONAME)
else
LIBRARY = libiluff.so
SONAME = libiluff.so.0
ISOLATE = $(LD) -r --gc-sections --force-group-allocation $(FUNCTIONS:%=--require-defined=%) \
          -o $@ $< && $(OBJCOPY) --wildcard --keep-global-symbol='iluff_*' \
          --remove-section='.llvm*' --strip-unneeded $@
SHARED_FLAGS = -shared -Wl,-soname,$(SONAME),-z,nodelete,-z,defs
endif

.PHONY: all install test clean FORCE
.DELETE_ON_ERROR:

all: build/libiluff.a build/$(LIBRARY)

# Cargo knows when it is out of date. `sudo make install` installs what `make` built, without it.
$(ARCHIVE): $(if $(SUDO_USER),,FORCE)
	$(CARGO) build --package iluff-capi --profile $(PROFILE) --target-dir $(CARGO_TARGET_DIR)

build/iluff.o: $(ARCHIVE) include/iluff.h
	mkdir -p build
	$(ISOLATE)

build/libiluff.a: build/iluff.o
	$(AR) rcs $@ $<

build/$(LIBRARY): build/iluff.o
	$(CC) $(SHARED_FLAGS) $(LDFLAGS) -o $@ $< $(SYSTEM_LIBS)
	ln -sf $(LIBRARY) build/$(SONAME)

# Such as `..` or `../..`; through the root if LIBDIR is not under PREFIX.
LIBDIR_TO_PREFIX = $(shell echo "$(LIBDIR)" | sed 's|^$(PREFIX:%/=%)/||; s|[^/][^/]*|..|g; s|^/\(.*\)|\1$(PREFIX)|')
FILL_IN = sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@VERSION@|$(VERSION)|' \
          -e 's|@SYSTEM_LIBS@|$(SYSTEM_LIBS)|' -e 's|@SONAME@|$(SONAME)|' \
          -e 's|@LIBDIR_TO_PREFIX@|$(LIBDIR_TO_PREFIX)|'
TO_INCLUDE = $(DESTDIR)$(PREFIX)/include
TO_LIB = $(DESTDIR)$(LIBDIR)

install: all
	install -d "$(TO_INCLUDE)/iluff" "$(TO_LIB)/pkgconfig" "$(TO_LIB)/cmake/iluff"
	install -m 644 include/iluff.h include/iluff.f90 "$(TO_INCLUDE)"
	install -m 644 include/iluff/eigen.hpp "$(TO_INCLUDE)/iluff"
	install -m 644 build/libiluff.a "$(TO_LIB)"
	install -m 755 build/$(LIBRARY) "$(TO_LIB)/$(SONAME)"
	ln -sf $(SONAME) "$(TO_LIB)/$(LIBRARY)"
	$(FILL_IN) iluff.pc.in > "$(TO_LIB)/pkgconfig/iluff.pc"
	$(FILL_IN) cmake/iluffConfig.cmake.in > "$(TO_LIB)/cmake/iluff/iluffConfig.cmake"
	$(FILL_IN) cmake/iluffConfigVersion.cmake.in > "$(TO_LIB)/cmake/iluff/iluffConfigVersion.cmake"

# Everything is built as a user would: against an installed copy, found by pkg-config or CMake.
STAGE = $(CURDIR)/build/stage
INSTALLED = PKG_CONFIG_PATH="$(STAGE)/lib/pkgconfig" pkg-config iluff
SHARED = $$($(INSTALLED) --cflags --libs) -Wl,-rpath,"$(STAGE)/lib"
STRICT = -Wall -Wextra -Wpedantic -Werror
# The library's worker threads live until exit, and valgrind calls their stacks possibly lost.
VALGRIND = valgrind --quiet --error-exitcode=1 --leak-check=full \
           --show-leak-kinds=definite,indirect --errors-for-leak-kinds=definite,indirect
# Builds a copy of the project $(1) outside the checkout, and runs its program $(2).
with_cmake = copy=$$(mktemp -d) && trap 'rm -rf "$$copy"' EXIT && cp $(1)/* "$$copy" && \
             cd "$$copy" && cmake -B build -DCMAKE_PREFIX_PATH="$(STAGE)" >/dev/null && \
             cmake --build build && build/$(2)

test:
	$(MAKE) install PREFIX="$(STAGE)" LIBDIR="$(STAGE)/lib" DESTDIR=
	test -z "$$(nm -gj --defined-only build/libiluff.a | grep -v '^iluff_')"
	$(CXX) $(STRICT) -fsyntax-only -x c++ include/iluff.h
	$(CC) -std=c99 $(STRICT) $(CFLAGS) -o build/example examples/example.c $(SHARED)
	build/example
	$(CC) -static $(CFLAGS) -o build/example-static examples/example.c \
	    $$($(INSTALLED) --static --cflags --libs)
	build/example-static
	$(FC) -std=f2018 $(STRICT) -Jbuild -o build/example-fortran \
	    "$(STAGE)/include/iluff.f90" examples/example.f90 $(SHARED)
	build/example-fortran
	$(FC) -std=f2018 $(STRICT) -Jbuild -o build/suite-fortran \
	    "$(STAGE)/include/iluff.f90" tests/module.f90 $(SHARED)
	build/suite-fortran $(VERSION)
	$(CC) -std=c11 $(STRICT) $(CFLAGS) -DVERSION="\"$$($(INSTALLED) --modversion)\"" \
	    -o build/suite $(filter-out tests/capped.c,$(wildcard tests/*.c)) $(SHARED) -lm
	build/suite
	$(VALGRIND) build/suite
	$(CC) $(STRICT) $(CFLAGS) -o build/capped tests/capped.c $(SHARED) -lm
	build/capped
	$(call with_cmake,examples/eigen,poisson)
	$(call with_cmake,tests/cmake,suite)

clean:
	rm -rf build
