//! Spares the work on shapes that every element of a vector shares.

/// `remembered!([a, b], code)` gives what `code` gave last time here, if that had the same shapes.
macro_rules! remembered {
    ($shapes:expr, $code:expr) => {{
        use std::cell::Cell;
        thread_local!(static LAST: Cell<([f64; 2], f64)> = const { Cell::new(([f64::NAN; 2], 0.0)) });
        if LAST.get().0 != $shapes {
            LAST.set(($shapes, $code));
        }
        LAST.get().1
    }};
}
pub(super) use remembered;
