//! A program says why it left.

use super::{evaluate, parse};
use crate::program::Exit::{self, *};
use crate::simd::Level;

/// The exit of some lines that take a number `x`.
fn exit_at(lines: &str, x: f64) -> Option<Exit> {
    evaluate(parse(&format!("b0(x):\n{lines}")), Level::best(), &[&[x]]).err()
}

#[test]
fn a_range_tells_the_invalid_from_the_inexact_on_numbers_and_in_tiles() {
    for length in [1, 20, 3000] {
        for (ending, invalid) in [("", Invalid), (" else host", Host)] {
            let lines = format!(
                "all:{length} = arrange x, [1]*{length}
                 require_within all, 1, 2, 0, 3{ending}
                 return x"
            );
            let exits = [-1.0, 0.5, 1.5, f64::NAN, 2.5, 4.0].map(|x| exit_at(&lines, x));
            assert_eq!(
                exits,
                [Some(invalid), Some(Inexact), None, None, Some(Inexact), Some(invalid)]
            );
        }
    }
}

#[test]
fn kernels_give_their_reasons() {
    let cases = [
        ("y = gamma x", -2.0, Invalid),
        ("y = gamma x else host", -2.0, Host),
        ("y = gamma x", 171.0, Inexact),
        ("y = gamma_cdf 1, x", -1.0, Invalid),
        ("y = gamma_cdf x, x {4}", 1e7, Inexact),
        ("y = cholesky x {1}", -1.0, Invalid),
        ("y = pick [5 3], x", 0.0, Inexact),
        ("y:2 = store [5 3], x, 0", 3.0, Capacity),
        ("y = cells x, 1 {2 2}", 3.0, Invalid),
        ("y = cells x, 1 {2 2}", -1.0, Inexact),
        ("y:..5 = count_to x", -1.0, Invalid),
        ("y:..5 = count_to x", 6.0, Capacity),
    ];
    for (line, x, exit) in cases {
        assert_eq!(exit_at(&format!("{line}\n return y"), x), Some(exit), "{line} at {x}");
    }
}

#[test]
fn a_branch_leaves_by_its_arm_or_for_a_missing_test() {
    let lines = "branch x, b1, b2\n b1:\n leave host\n b2:\n return x";
    assert_eq!([1.0, 0.0, f64::NAN].map(|x| exit_at(lines, x)), [Some(Host), None, Some(Invalid)]);
}

#[test]
fn an_endless_loop_runs_out_of_work() {
    assert_eq!(exit_at("jump b1\n b1:\n jump b1", 0.0), Some(Capacity));
}

#[test]
fn a_rounded_tie_is_inexact_and_an_exact_one_is_not() {
    let compare = |name: &str, state: &[f64]| {
        let text = format!("b0(p:2):\n value = {name} p\n same = equal value, 1\n return same");
        evaluate(parse(&text), Level::Portable, &[state]).map(|outputs| outputs[0][0])
    };
    assert_eq!(compare("sum", &[0.3, 0.7]), Err(Inexact));
    assert_eq!(compare("sum", &[0.3, 0.6]), Ok(0.0));
    assert_eq!(compare("max", &[0.3, 1.0]), Ok(1.0));
}
