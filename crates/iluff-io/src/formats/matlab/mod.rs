//! MATLAB's `.mat` (MathWorks, "MAT-File Format"). Level 5 covers `save -v6` and `save -v7`.

pub(crate) mod v4;
pub(crate) mod v5;
pub(crate) mod v73;

fn name_of(bytes: &[u8]) -> String {
    // MATLAB's own limit.
    const MAX_BYTES: usize = 2048;
    let len = bytes.iter().take(MAX_BYTES).take_while(|&&byte| byte != 0).count();
    String::from_utf8_lossy(&bytes[..len]).into_owned()
}
