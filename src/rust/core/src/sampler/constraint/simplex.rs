//! A simplex by breaking a stick: a coordinate is the log odds of one element against all that
//! follow it. Under a Dirichlet law these are independent.

use super::site::Site;

pub fn read(cells: &[usize], state: &[f64], free: &mut [f64]) -> f64 {
    let mut tail = state[cells[free.len()]];
    for (free, &cell) in free.iter_mut().zip(cells).rev() {
        *free = libm::log(state[cell] / tail);
        tail += state[cell];
    }
    cells.iter().map(|&cell| libm::log(state[cell] / tail)).sum()
}

pub fn write(cells: &[usize], free: &[f64], state: &mut [f64]) -> Option<f64> {
    let mut rest = 1.0;
    for (&free, &cell) in free.iter().zip(cells) {
        let odds = libm::exp(-free.abs());
        let (greater, lesser) = (rest / (1.0 + odds), rest * odds / (1.0 + odds));
        (state[cell], rest) = if free > 0.0 { (greater, lesser) } else { (lesser, greater) };
    }
    state[cells[free.len()]] = rest;
    Some(cells.iter().map(|&cell| libm::log(state[cell])).sum()).filter(|x: &f64| x.is_finite())
}

pub fn pull_back(cells: &[usize], Site { state, slopes, .. }: Site, out: &mut [f64]) {
    // The slope in the log of an element, of which the Jacobian has one.
    let pull = |cell: usize| state[cell] * slopes[cell] + 1.0;
    let last = cells[out.len()];
    let (mut tail, mut tail_pull) = (state[last], pull(last));
    for (out, &cell) in out.iter_mut().zip(cells).rev() {
        let rest = tail + state[cell];
        *out = tail / rest * pull(cell) - state[cell] / rest * tail_pull;
        (tail, tail_pull) = (rest, tail_pull + pull(cell));
    }
}
