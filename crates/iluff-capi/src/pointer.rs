//! Turns the caller's pointers into references, after the checks that are possible.
//!
//! The rest is up to the caller: a pointer that passes must be valid for the stated length while
//! the reference lives, and nothing else may write through it, nor read if the reference is unique.

use crate::memory::copied;
use crate::status::{Result, bad_input};
use std::borrow::Cow;
use std::ffi::{CStr, c_char};

fn check<T>(name: &str, pointer: *const T, len: usize) -> Result {
    let problem = if pointer.is_null() {
        "is NULL"
    } else if !pointer.is_aligned() {
        "is not aligned for its type"
    } else if std::alloc::Layout::array::<T>(len).is_err() {
        "would be longer than any array can be"
    } else {
        return Ok(());
    };
    Err(bad_input(format!("{name} {problem}")))
}

pub unsafe fn shared<'a, T>(name: &str, pointer: *const T) -> Result<&'a T> {
    check(name, pointer, 1)?;
    // SAFETY: checked above, and promised by the caller.
    Ok(unsafe { &*pointer })
}

pub unsafe fn unique<'a, T>(name: &str, pointer: *mut T) -> Result<&'a mut T> {
    check(name, pointer, 1)?;
    // SAFETY: checked above, and promised by the caller.
    Ok(unsafe { &mut *pointer })
}

/// An empty array may be NULL.
pub unsafe fn slice<'a, T>(name: &str, pointer: *const T, len: usize) -> Result<&'a [T]> {
    if len == 0 {
        return Ok(&[]);
    }
    check(name, pointer, len)?;
    // SAFETY: checked above, and promised by the caller.
    Ok(unsafe { std::slice::from_raw_parts(pointer, len) })
}

/// An empty array may be NULL.
pub unsafe fn slice_mut<'a, T>(name: &str, pointer: *mut T, len: usize) -> Result<&'a mut [T]> {
    if len == 0 {
        return Ok(&mut []);
    }
    check(name, pointer, len)?;
    // SAFETY: checked above, and promised by the caller.
    Ok(unsafe { std::slice::from_raw_parts_mut(pointer, len) })
}

/// An array that is read while `output`, of the same length, is written: copied if they overlap.
pub unsafe fn input<'a>(
    name: &str,
    pointer: *const f64,
    output: *mut f64,
    len: usize,
) -> Result<Cow<'a, [f64]>> {
    // SAFETY: promised by the caller.
    let input = unsafe { slice(name, pointer, len) }?;
    let overlap = pointer.addr().abs_diff(output.addr()) < size_of_val(input);
    Ok(if overlap { copied(input)?.into() } else { input.into() })
}

/// A string that ends in NUL.
pub unsafe fn text<'a>(name: &str, pointer: *const c_char) -> Result<Cow<'a, str>> {
    check(name, pointer, 1)?;
    // SAFETY: checked above, and promised by the caller.
    Ok(unsafe { CStr::from_ptr(pointer) }.to_string_lossy())
}
