//! Sums and products of vectors. Inline them into [`vectorize!`](crate::vectorize).

use super::lane::mul_add;

const LANES: usize = 8;

#[inline(always)]
fn total(lanes: [f64; LANES]) -> f64 {
    ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6]))
        + ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]))
}

/// Folds the elements at each place of `inputs` into running totals, two blocks at a time to hide
/// their latency. No input is shorter than the first.
#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "each index goes into every input")]
fn accumulate<const N: usize>(inputs: [&[f64]; N], add: impl Fn(f64, [f64; N]) -> f64) -> f64 {
    let length = inputs[0].len();
    let inputs = inputs.map(|input| &input[..length]);
    let mut lanes = [[0.0; LANES]; 2];
    let blocks = inputs.map(|input| input.as_chunks::<LANES>().0);
    let pairs = blocks.map(|blocks| blocks.as_chunks::<2>().0);
    for pair in 0..length / (2 * LANES) {
        add_block(&add, &mut lanes[0], std::array::from_fn(|input| &pairs[input][pair][0]));
        add_block(&add, &mut lanes[1], std::array::from_fn(|input| &pairs[input][pair][1]));
    }
    if length / LANES % 2 == 1 {
        add_block(
            &add,
            &mut lanes[0],
            std::array::from_fn(|input| &blocks[input][length / LANES - 1]),
        );
    }
    let mut rest = 0.0;
    for at in length - length % LANES..length {
        rest = add(rest, std::array::from_fn(|input| inputs[input][at]));
    }
    if length < LANES {
        return rest;
    }
    // Seeing the sum that follows, the compiler would make the loops above two lanes wide.
    total(std::hint::black_box(std::array::from_fn(|lane| lanes[0][lane] + lanes[1][lane]))) + rest
}

#[inline(always)]
fn add_block<const N: usize>(
    add: &impl Fn(f64, [f64; N]) -> f64,
    sums: &mut [f64; LANES],
    block: [&[f64; LANES]; N],
) {
    for lane in 0..LANES {
        sums[lane] = add(sums[lane], std::array::from_fn(|input| block[input][lane]));
    }
}

#[inline(always)]
pub fn sum(x: &[f64]) -> f64 {
    accumulate([x], |sum, [x]| sum + x)
}

#[inline(always)]
pub fn sum_of_sizes(x: &[f64]) -> f64 {
    accumulate([x], |sum, [x]| sum + x.abs())
}

#[inline(always)]
pub fn take_multiple<const FMA: bool>(from: &mut [f64], weight: f64, x: &[f64]) {
    from.iter_mut().zip(x).for_each(|(rest, &x)| *rest = mul_add::<FMA>(-weight, x, *rest));
}

/// A shorter vector is best written and read a number at a time. A wide load must wait for narrower
/// stores to reach the cache, and that costs more than SIMD saves.
pub const FEW: usize = 2 * LANES;

/// Copies between slices of one length.
#[inline(always)]
pub fn copy(to: &mut [f64], from: &[f64]) {
    if from.len() >= FEW {
        return to.copy_from_slice(from);
    }
    for (to, from) in to.iter_mut().zip(from) {
        *to = *from;
        super::one_block_at_a_time();
    }
}

/// The inner product of two vectors of one length.
#[inline(always)]
pub fn dot<const FMA: bool>(x: &[f64], y: &[f64]) -> f64 {
    accumulate(
        [x, y],
        #[inline(always)]
        |sum, [x, y]| mul_add::<FMA>(x, y, sum),
    )
}

/// `out = matrix * vector`, where column `j` of the matrix starts at `matrix[j * stride]`.
#[inline(always)]
pub fn matrix_times_vector<const FMA: bool>(
    matrix: &[f64],
    stride: usize,
    vector: &[f64],
    out: &mut [f64],
) {
    let mut row = product_rows::<FMA, 32>(matrix, stride, vector, out, 0);
    row = product_rows::<FMA, 8>(matrix, stride, vector, out, row);
    row = product_rows::<FMA, 4>(matrix, stride, vector, out, row);
    product_rows::<FMA, 1>(matrix, stride, vector, out, row);
}

/// Fills `out` from `row` on in blocks of `N`, which stay in registers. Returns the next row.
#[inline(always)]
fn product_rows<const FMA: bool, const N: usize>(
    matrix: &[f64],
    stride: usize,
    vector: &[f64],
    out: &mut [f64],
    mut row: usize,
) -> usize {
    while row + N <= out.len() {
        let mut block = [0.0; N];
        for (column, &weight) in vector.iter().enumerate() {
            let entries = &matrix[column * stride + row..][..N];
            for lane in 0..N {
                block[lane] = mul_add::<FMA>(entries[lane], weight, block[lane]);
            }
        }
        out[row..row + N].copy_from_slice(&block);
        row += N;
    }
    row
}
