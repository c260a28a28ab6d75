//! What the maps of all constraints share.

/// What rounding may leave of an equality that a constraint demands.
pub const SLACK: f64 = 1e-8;

/// Free coordinates, the whole state that they give, and a log density's slopes in that state.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub free: &'a [f64],
    pub state: &'a [f64],
    pub slopes: &'a [f64],
}
