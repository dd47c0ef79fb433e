//! The C interface of iluff. `include/iluff.h` documents each function, and what it needs of its
//! pointers: that contract is the reason for every `unsafe` block in this file.

mod arrays;
mod memory;
mod monitor;
mod pointer;
mod report;
mod status;
mod system;
mod triangle;

use arrays::{Arrays, Layout};
use iluff::{Columns, Complex64, Request, Transpose};
use monitor::{Callbacks, Interrupt, Monitor};
use status::{Result, Status, bad_input, guard};
use std::ffi::{c_char, c_int, c_void};
use system::System;

/// `iluff_solver`.
struct Handle {
    n: usize,
    layout: Layout,
    system: Box<dyn System>,
    callbacks: Callbacks,
}

/// Defines the functions that exist once for each index width.
macro_rules! for_index_type {
    ($index:ty, $create:ident, $refactor:ident) => {
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $create(
            n: i64,
            nnz: i64,
            offsets: *const $index,
            columns: *const $index,
            values: *const f64,
            flags: c_int,
            solver: *mut *mut Handle,
        ) -> Status {
            // SAFETY: the header's contract.
            guard(|| unsafe {
                let solver = pointer::unique("solver", solver)?;
                *solver = std::ptr::null_mut();
                let n = arrays::count("n", n, i32::MAX.into())?;
                let layout = Layout::from_flags(flags)?;
                let arrays = Arrays::read(n, nnz, offsets, columns, values, layout)?;
                let system = match layout.complex {
                    true => system::new::<Complex64>(arrays)?,
                    false => system::new::<f64>(arrays)?,
                };
                *solver = Box::into_raw(Box::new(Handle {
                    n,
                    layout,
                    system,
                    callbacks: Callbacks::default(),
                }));
                Ok(())
            })
        }

        #[unsafe(no_mangle)]
        unsafe extern "C" fn $refactor(
            solver: *mut Handle,
            nnz: i64,
            offsets: *const $index,
            columns: *const $index,
            values: *const f64,
        ) -> Status {
            // SAFETY: the header's contract.
            guard(|| unsafe {
                let Handle { n, layout, system, .. } = pointer::unique("solver", solver)?;
                system.refactor(Arrays::read(*n, nnz, offsets, columns, values, *layout)?)
            })
        }
    };
}

for_index_type!(i32, iluff_create_i32, iluff_refactor_i32);
for_index_type!(i64, iluff_create_i64, iluff_refactor_i64);

#[unsafe(no_mangle)]
unsafe extern "C" fn iluff_set_option(
    solver: *mut Handle,
    name: *const c_char,
    value: *const c_char,
) -> Status {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let system = &mut pointer::unique("solver", solver)?.system;
        let (name, value) = (pointer::text("name", name)?, pointer::text("value", value)?);
        system.change_options(&|options| options.set(&name, &value))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn iluff_set_columns(
    solver: *mut Handle,
    name: *const c_char,
    rows: i64,
    count: i64,
    values: *const f64,
) -> Status {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let Handle { n, layout, system, .. } = pointer::unique("solver", solver)?;
        let (name, rows) = (pointer::text("name", name)?, arrays::count("rows", rows, *n as i64)?);
        let len = rows.saturating_mul(arrays::count("count", count, i32::MAX.into())?);
        let columns = if layout.complex && name != "coordinates" {
            Columns::new(rows, pointer::slice("values", values.cast::<Complex64>(), len)?)
        } else {
            Columns::new(rows, pointer::slice("values", values, len)?)
        }?;
        system.change_options(&|options| options.set_columns(&name, columns.clone()))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn iluff_solve(
    solver: *mut Handle,
    transpose: c_int,
    b: *const f64,
    x0: *const f64,
    x: *mut f64,
) -> Status {
    // SAFETY: the header's contract; inputs that overlap `x` are copied before it is borrowed.
    guard(|| unsafe {
        let Handle { n, layout, system, callbacks } = pointer::unique("solver", solver)?;
        let len = layout.doubles(*n);
        let b = pointer::input("b", b, x, len)?;
        let x0 = (!x0.is_null()).then(|| pointer::input("x0", x0, x, len)).transpose()?;
        let watch = callbacks.watcher();
        let mut request = Request::default();
        request.x0 = x0.as_deref();
        request.transpose = read_transpose(transpose)?;
        request.monitor = Some(&watch);
        system.solve(&b, request, pointer::slice_mut("x", x, len)?)
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn iluff_factor(solver: *mut Handle) -> Status {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let Handle { system, callbacks, .. } = pointer::unique("solver", solver)?;
        system.factor(&callbacks.watcher())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn iluff_apply(
    solver: *mut Handle,
    transpose: c_int,
    r: *const f64,
    z: *mut f64,
) -> Status {
    // SAFETY: the header's contract; an `r` that overlaps `z` is copied before `z` is borrowed.
    guard(|| unsafe {
        let Handle { n, layout, system, callbacks } = pointer::unique("solver", solver)?;
        let len = layout.doubles(*n);
        let r = pointer::input("r", r, z, len)?;
        let z = pointer::slice_mut("z", z, len)?;
        system.apply(&r, z, read_transpose(transpose)?, &callbacks.watcher())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn iluff_set_monitor(
    solver: *mut Handle,
    monitor: Option<Monitor>,
    context: *mut c_void,
) -> Status {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let handle = pointer::unique("solver", solver)?;
        handle.callbacks.monitor = monitor.map(|monitor| (monitor, context));
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn iluff_set_interrupt(
    solver: *mut Handle,
    interrupt: Option<Interrupt>,
    context: *mut c_void,
) -> Status {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let handle = pointer::unique("solver", solver)?;
        handle.callbacks.interrupt = interrupt.map(|interrupt| (interrupt, context));
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn iluff_report(
    solver: *const Handle,
    name: *const c_char,
    value: *mut f64,
) -> Status {
    // SAFETY: the header's contract.
    guard(|| unsafe {
        let report = pointer::shared("solver", solver)?.system.report();
        let value = pointer::unique("value", value)?;
        *value = report.number(&pointer::text("name", name)?)?;
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn iluff_report_text(
    solver: *const Handle,
    name: *const c_char,
    buffer: *mut c_char,
    size: usize,
) -> Status {
    // SAFETY: the header's contract, and no more than `size` bytes are written.
    guard(|| unsafe {
        let report = pointer::shared("solver", solver)?.system.report();
        let text = report.text(&pointer::text("name", name)?)? + "\0";
        let needed = text.len();
        if size < needed {
            return Err(bad_input(format!("the buffer has {size} bytes, but {needed} are needed")));
        }
        pointer::slice_mut("buffer", buffer.cast(), needed)?.copy_from_slice(text.as_bytes());
        Ok(())
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn iluff_warnings(solver: *const Handle) -> *const c_char {
    // SAFETY: the header's contract.
    let handle = unsafe { pointer::shared("solver", solver) };
    handle.map_or(c"", |handle| &handle.system.report().warnings).as_ptr()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn iluff_destroy(solver: *mut Handle) -> Status {
    guard(|| {
        if !solver.is_null() {
            // SAFETY: by the header's contract it came from `iluff_create`, and is not used again.
            drop(unsafe { Box::from_raw(solver) });
        }
        Ok(())
    })
}

#[unsafe(no_mangle)]
extern "C" fn iluff_message() -> *const c_char {
    status::message()
}

#[unsafe(no_mangle)]
extern "C" fn iluff_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

fn read_transpose(transpose: c_int) -> Result<Transpose> {
    match transpose {
        0 => Ok(Transpose::No),
        1 => Ok(Transpose::Yes),
        2 => Ok(Transpose::Conjugate),
        _ => Err(bad_input(format!(
            "transpose is {transpose}, not ILUFF_PLAIN, ILUFF_TRANSPOSE or \
             ILUFF_CONJUGATE_TRANSPOSE"
        ))),
    }
}
