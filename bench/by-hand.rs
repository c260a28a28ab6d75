//! The models of bench-limits.R as one would write them in Rust, for R's `.C()`.

use std::hint::black_box;

/// The data are `y` and then the columns of the design.
fn logistic(beta: &[f64], data: &[f64]) -> f64 {
    let (y, x) = data.split_at(data.len() / (beta.len() + 1));
    let row = |i: usize| {
        let eta: f64 = beta.iter().enumerate().map(|(j, b)| b * x[j * y.len() + i]).sum();
        -(if y[i] == 1.0 { -eta } else { eta }).exp().ln_1p()
    };
    (0..y.len()).map(row).sum::<f64>() - beta.iter().map(|b| b * b).sum::<f64>() / 8.0
}

fn normal(z: &[f64], _: &[f64]) -> f64 {
    -z.iter().map(|z| z * z).sum::<f64>() / 2.0
}

/// The data are the places and then the values.
fn gaussian_process(z: &[f64], data: &[f64]) -> f64 {
    let (at, y) = data.split_at(data.len() / 2);
    let (n, [height, width, noise]) = (at.len(), [0, 1, 2].map(|k| z[k].exp()));
    let dot = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>();
    let (mut lower, mut solved, mut total) = (vec![0.0; n * n], vec![0.0; n], 0.0);
    for i in 0..n {
        for j in 0..=i {
            let entry = height * (-(at[i] - at[j]).powi(2) / width).exp();
            let rest = entry - dot(&lower[i * n..][..j], &lower[j * n..][..j]);
            lower[i * n + j] = if i == j { (rest + noise).sqrt() } else { rest / lower[j * n + j] };
        }
        solved[i] = (y[i] - dot(&lower[i * n..][..i], &solved)) / lower[i * n + i];
        total -= lower[i * n + i].ln() + solved[i] * solved[i] / 2.0;
    }
    total - dot(z, z) / 2.0
}

fn garch(p: &[f64], r: &[f64]) -> f64 {
    let (mut h, mut total) = (1.0f64, 0.0);
    for t in 1..r.len() {
        h = p[0] + p[1] * r[t - 1] * r[t - 1] + p[2] * h;
        total -= 0.5 * (h.ln() + r[t] * r[t] / h);
    }
    total
}

fn arma(p: &[f64], y: &[f64]) -> f64 {
    let (mut error, mut squares) = (0.0, 0.0);
    for t in 1..y.len() {
        error = y[t] - p[0] * y[t - 1] - p[1] * error;
        squares += error * error;
    }
    -squares / 2.0
}

fn kalman(p: &[f64], y: &[f64]) -> f64 {
    let (noise, drift) = (p[0].exp(), p[1].exp());
    let (mut level, mut variance, mut total) = (0.0, 10.0, 0.0);
    for y in y {
        let (error, spread) = (y - level, variance + noise);
        total -= 0.5 * (spread.ln() + error * error / spread);
        let gain = variance / spread;
        level += gain * error;
        variance = variance * (1.0 - gain) + drift;
    }
    total
}

/// Evaluates a model many times, and leaves its value in `value`.
///
/// # Safety
/// `counts` holds the model's number, the lengths of `state` and `data`, and the number of times.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn evaluate(
    counts: &[i32; 4],
    state: *const f64,
    data: *const f64,
    value: &mut f64,
) {
    let [model, size, length, times] = counts.map(|count| count as usize);
    // SAFETY: by the caller's promise.
    let (state, data) = unsafe {
        (std::slice::from_raw_parts(state, size), std::slice::from_raw_parts(data, length))
    };
    let model = [logistic, normal, gaussian_process, garch, arma, kalman][model - 1];
    (0..times).for_each(|_| *value = black_box(model(black_box(state), data)));
}
