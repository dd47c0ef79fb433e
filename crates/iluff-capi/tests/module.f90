! What the Fortran module adds to the C interface: generic names, optional x0 and strings.
program test_module
    use, intrinsic :: iso_c_binding
    use iluff
    implicit none

    integer(c_int64_t), parameter :: n = 2, offsets(3) = [1, 2, 3], columns(2) = [2, 1]
    complex(c_double_complex), parameter :: values(2) = [(0, 1), (2, 0)], b(2) = [(0, 3), (2, 4)]
    complex(c_double_complex), parameter :: exact(2) = [(1, 2), (3, 0)], one = (1, 0)
    complex(c_double_complex) :: x(2)
    real(c_double) :: iterations
    character(20) :: padded = "stop", text
    type(c_ptr) :: solver

    call get_command_argument(1, text)
    if (iluff_version() /= text) error stop "version"

    call expect(iluff_create(n, n, offsets, columns, values, ILUFF_COMPLEX, solver), &
                ILUFF_BAD_INPUT)
    if (index(iluff_message(), "the first offset is 1") /= 1) error stop "message"
    call expect(iluff_create(n, n, offsets, columns, values, ILUFF_ONE_BASED + ILUFF_COMPLEX, &
                             solver), ILUFF_OK)
    call expect(iluff_set_option(solver, "tau", "-1"), ILUFF_BAD_OPTION)
    call expect(iluff_set_interrupt(solver, c_null_funptr, c_null_ptr), ILUFF_OK)
    call expect(iluff_set_monitor(solver, c_null_funptr, c_null_ptr), ILUFF_OK)

    call expect(iluff_solve(solver, ILUFF_PLAIN, b, x=x), ILUFF_OK)
    if (any(abs(x - exact) > 1e-7)) error stop "solve"
    call expect(iluff_report_text(solver, padded, text), ILUFF_OK)
    if (text /= "converged") error stop "text"

    call expect(iluff_solve(solver, ILUFF_PLAIN, b, exact, x), ILUFF_OK)
    call expect(iluff_report(solver, "iterations", iterations), ILUFF_OK)
    if (iterations > 0) error stop "x0"

    call expect(iluff_refactor(solver, n, int(offsets, c_int32_t), int(columns, c_int32_t), &
                               2*values), ILUFF_OK)
    call expect(iluff_factor(solver), ILUFF_OK)
    call expect(iluff_apply(solver, ILUFF_PLAIN, b, x), ILUFF_OK)
    if (any(abs(2*x - exact) > 1e-5)) error stop "apply"
    if (len(iluff_warnings(solver)) > 0) error stop "no warning"

    ! Two nodes with one link between them, and a load that is out of balance.
    call expect(iluff_refactor(solver, 2*n, [1, 3, 5], [1, 2, 1, 2], one*[1, -1, -1, 1]), ILUFF_OK)
    call expect(iluff_set_columns(solver, "null_space", n, 1_c_int64_t, [one, one]), ILUFF_OK)
    call expect(iluff_solve(solver, ILUFF_PLAIN, one*[3, -1], x=x), ILUFF_OK)
    if (any(abs(x - [1, -1]) > 1e-7)) error stop "null space"
    if (index(iluff_warnings(solver), "was removed") == 0) error stop "warning"
    call expect(iluff_destroy(solver), ILUFF_OK)

contains

    subroutine expect(status, wanted)
        integer(c_int), intent(in) :: status, wanted
        if (status /= wanted) error stop "wrong status; the last message: "//iluff_message()
    end subroutine

end program
