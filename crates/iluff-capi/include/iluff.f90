! iluff for Fortran 2018: compile this file with your program, and link with -liluff.
!
! The functions are those of iluff.h, which documents them. Here iluff_create and iluff_refactor
! take either index width, and strings are Fortran's own. Values and vectors must be
! real(c_double), or complex(c_double_complex) under ILUFF_COMPLEX.
!
! SPDX-License-Identifier: MIT OR Apache-2.0
module iluff
    use, intrinsic :: iso_c_binding
    implicit none
    private

    public :: iluff_create, iluff_set_option, iluff_solve, iluff_factor, iluff_apply, &
              iluff_refactor, iluff_set_monitor, iluff_report, iluff_report_text, iluff_destroy, &
              iluff_set_interrupt, iluff_set_columns, iluff_warnings, iluff_message, iluff_version

    integer(c_int), parameter, public :: &
        ILUFF_OK = 0, ILUFF_NOT_CONVERGED = 1, ILUFF_BAD_INPUT = 2, ILUFF_BAD_OPTION = 3, &
        ILUFF_OUT_OF_MEMORY = 4, ILUFF_BREAKDOWN = 5, ILUFF_INTERNAL_ERROR = 6, &
        ILUFF_CANCELLED = 7, &
        ILUFF_ONE_BASED = 1, ILUFF_COMPLEX = 2, ILUFF_ONE_TRIANGLE = 4, ILUFF_HERMITIAN = 8, &
        ILUFF_PLAIN = 0, ILUFF_TRANSPOSE = 1, ILUFF_CONJUGATE_TRANSPOSE = 2

    interface iluff_create
        integer(c_int) function iluff_create_i32(n, nnz, offsets, columns, values, flags, solver) &
            bind(c)
            import
            integer(c_int64_t), value :: n, nnz
            integer(c_int32_t), intent(in) :: offsets(*), columns(*)
            type(*), intent(in) :: values(*)
            integer(c_int), value :: flags
            type(c_ptr), intent(out) :: solver
        end function
        integer(c_int) function iluff_create_i64(n, nnz, offsets, columns, values, flags, solver) &
            bind(c)
            import
            integer(c_int64_t), value :: n, nnz
            integer(c_int64_t), intent(in) :: offsets(*), columns(*)
            type(*), intent(in) :: values(*)
            integer(c_int), value :: flags
            type(c_ptr), intent(out) :: solver
        end function
    end interface

    interface iluff_refactor
        integer(c_int) function iluff_refactor_i32(solver, nnz, offsets, columns, values) bind(c)
            import
            type(c_ptr), value :: solver
            integer(c_int64_t), value :: nnz
            integer(c_int32_t), intent(in) :: offsets(*), columns(*)
            type(*), intent(in) :: values(*)
        end function
        integer(c_int) function iluff_refactor_i64(solver, nnz, offsets, columns, values) bind(c)
            import
            type(c_ptr), value :: solver
            integer(c_int64_t), value :: nnz
            integer(c_int64_t), intent(in) :: offsets(*), columns(*)
            type(*), intent(in) :: values(*)
        end function
    end interface

    interface
        integer(c_int) function iluff_solve(solver, transpose, b, x0, x) bind(c)
            import
            type(c_ptr), value :: solver
            integer(c_int), value :: transpose
            type(*), intent(in) :: b(*)
            type(*), intent(in), optional :: x0(*)
            type(*), intent(inout) :: x(*)
        end function
        integer(c_int) function iluff_factor(solver) bind(c)
            import
            type(c_ptr), value :: solver
        end function
        integer(c_int) function iluff_apply(solver, transpose, r, z) bind(c)
            import
            type(c_ptr), value :: solver
            integer(c_int), value :: transpose
            type(*), intent(in) :: r(*)
            type(*), intent(inout) :: z(*)
        end function
        integer(c_int) function iluff_set_monitor(solver, monitor, context) bind(c)
            import
            type(c_ptr), value :: solver, context
            type(c_funptr), value :: monitor
        end function
        integer(c_int) function iluff_set_interrupt(solver, interrupt, context) bind(c)
            import
            type(c_ptr), value :: solver, context
            type(c_funptr), value :: interrupt
        end function
        integer(c_int) function iluff_destroy(solver) bind(c)
            import
            type(c_ptr), value :: solver
        end function

        integer(c_int) function c_set_option(solver, name, value) bind(c, name="iluff_set_option")
            import
            type(c_ptr), value :: solver
            character(kind=c_char), intent(in) :: name(*), value(*)
        end function
        integer(c_int) function c_set_columns(solver, name, rows, count, values) &
            bind(c, name="iluff_set_columns")
            import
            type(c_ptr), value :: solver
            character(kind=c_char), intent(in) :: name(*)
            integer(c_int64_t), value :: rows, count
            type(*), intent(in) :: values(*)
        end function
        type(c_ptr) function c_warnings(solver) bind(c, name="iluff_warnings")
            import
            type(c_ptr), value :: solver
        end function
        integer(c_int) function c_report(solver, name, value) bind(c, name="iluff_report")
            import
            type(c_ptr), value :: solver
            character(kind=c_char), intent(in) :: name(*)
            real(c_double), intent(out) :: value
        end function
        integer(c_int) function c_report_text(solver, name, buffer, size) &
            bind(c, name="iluff_report_text")
            import
            type(c_ptr), value :: solver
            character(kind=c_char), intent(in) :: name(*)
            character(kind=c_char), intent(inout) :: buffer(*)
            integer(c_size_t), value :: size
        end function
        type(c_ptr) function c_message() bind(c, name="iluff_message")
            import
        end function
        type(c_ptr) function c_version() bind(c, name="iluff_version")
            import
        end function
        integer(c_size_t) function strlen(text) bind(c)
            import
            type(c_ptr), value :: text
        end function
    end interface

contains

    integer(c_int) function iluff_set_option(solver, name, value)
        type(c_ptr), intent(in) :: solver
        character(*), intent(in) :: name, value
        iluff_set_option = c_set_option(solver, trim(name)//c_null_char, trim(value)//c_null_char)
    end function

    integer(c_int) function iluff_set_columns(solver, name, rows, count, values)
        type(c_ptr), intent(in) :: solver
        character(*), intent(in) :: name
        integer(c_int64_t), intent(in) :: rows, count
        type(*), intent(in) :: values(*)
        iluff_set_columns = c_set_columns(solver, trim(name)//c_null_char, rows, count, values)
    end function

    integer(c_int) function iluff_report(solver, name, value)
        type(c_ptr), intent(in) :: solver
        character(*), intent(in) :: name
        real(c_double), intent(out) :: value
        iluff_report = c_report(solver, trim(name)//c_null_char, value)
    end function

    integer(c_int) function iluff_report_text(solver, name, text)
        type(c_ptr), intent(in) :: solver
        character(*), intent(in) :: name
        character(*), intent(out) :: text
        character(len(text) + 1) :: buffer
        buffer = c_null_char
        iluff_report_text = &
            c_report_text(solver, trim(name)//c_null_char, buffer, len(buffer, c_size_t))
        text = buffer(:index(buffer, c_null_char) - 1)
    end function

    function iluff_warnings(solver) result(warnings)
        type(c_ptr), intent(in) :: solver
        character(:), allocatable :: warnings
        warnings = from_c(c_warnings(solver))
    end function

    function iluff_message() result(message)
        character(:), allocatable :: message
        message = from_c(c_message())
    end function

    function iluff_version() result(version)
        character(:), allocatable :: version
        version = from_c(c_version())
    end function

    function from_c(pointer) result(text)
        type(c_ptr), intent(in) :: pointer
        character(:), allocatable :: text
        character(kind=c_char), pointer :: letters(:)
        call c_f_pointer(pointer, letters, [strlen(pointer)])
        allocate (character(size(letters)) :: text)
        text = transfer(letters, text)
    end function

end module
