//! Holds the adjoint of every row of the table to differences of that row's own value.

use super::twins::Twins;
use super::{evaluate, gradient_evaluator, parse};
use crate::program::form::properties::{Adjoint, Effect, ShapeRule};
use crate::program::{HostCalls, Op, optimise_with_gradient};
use crate::simd::Level;
use std::collections::HashSet;

/// What an example may read. The ragged `r` has 3 elements, and `m` is positive definite.
const PREAMBLE: &str = "
    b0(state:48):
      s = slice state
      t = slice state {1}
      two:2 = slice state {2}
      x:12 = slice state {4}
      y:12 = slice state {16}
      square:9 = slice state {28}
      m:9 = add square, [3 0 0 0 4 0 0 0 5]
      k = add s, 3
      count = floor k
      places:..12 = count_to count
      r:..12 = pick y, places";

/// Lines that end in `out`, for each operation that is not a plain function of numbers.
const EXAMPLES: &str = "
    out:12 = softplus x, y
    low:12 = subtract x, 0.5 | out:12 = softplus low, y
    low:12 = subtract x, 0.5 | out:12 = softplus_of_negative low, y
    above:12 = add x, 1 | out:12 = acosh above
    out:12 = round_digits x, 1
    test:12 = less x, y | out:12 = select test, two, s
    test:2 = less two, s | out:2 = select test, x, y
    test:2 = less two, s | out:12 = where test, x, r
    out:12 = gamma_cdf x, y {3}
    big:12 = multiply x, 9 | out:12 = gamma_cdf big, k {0}
    rest:12 = subtract 1, x | out:12 = beta_cdf x, rest, y, k {1}
    rest:12 = subtract 1, x | out:12 = beta_cdf x, rest, k, two {2}
    low:12 = subtract x, 0.5 | out:12 = student_cdf low, y {3}
    out:12 = refined_gamma [0 1e5]*6, x, s, y, k
    rest:12 = subtract 1, x | out:12 = refined_beta [0 1e5]*6, y, s, x, rest, k, two
    out = sum x
    out = sum r
    out = dot x, y
    out = dot x, x
    out = weighted_sum x, y
    out = sum_of_log x
    out = sum_of_log1p x
    out = product x
    gap:12 = multiply x, [1 1 0 1 1 1 1 1 1 1 1 1] | out = product gap
    out = length r
    out = any x
    out = all x
    out = max x
    out = min r
    out = which_max x
    out = which_min x
    out:12 = cumsum x
    out:..12 = cumprod r
    out:12 = cummax x
    out:12 = cummin x
    out:3 = copy r
    out:..20 = copy x
    out:..27 = concatenate s, r, two, r
    out:15 = concatenate x, s, two
    out:5 = arrange x, [3 3 0 12 1]
    out:4 = arrange s, [1 1 1 1]
    out:3 = slice x {2}
    out = pick x, k
    out:..12 = pick x, places
    out:12 = store x, k, s
    out:12 = store x, [2 5 2 7], two
    longer:..12 = store r, [4 1], t | out:..12 = store longer, count, s
    out = cells k, 1 {4 4}
    out:24 = outer_sum two, x
    out:..12 = which x
    out:..12 = mask x, 12
    out:..12 = exclude k, 12
    out:..9 = range s, 5
    out:..9 = count_to k
    out:..30 = repeat two, [2 3]
    out:..30 = repeat r, 2
    out:12 = order x
    out:12 = sorting_order x
    out:9 = matrix_product x, y {3 4 3}
    out:6 = matrix_product x, two {6 2 1}
    out:24 = matrix_product x, two {12 1 2}
    out:4 = cross_product x, y {2 6 2}
    out:6 = cross_product two, y {1 2 6}
    out:6 = cross_product x, two {6 2 1}
    extents:3 = concatenate 4, count, 1 | out:..12 = varying_product x, r, extents
    out:..12 = varying_product x, y, [2 6 2]
    out:9 = cholesky m {3}
    out:12 = solve_upper m, x {3 4 0}
    out:12 = solve_upper m, x {3 4 1}
    out:12 = solve m, x {3 4}
    out:9 = solve m, [1 0 0 0 1 0 0 0 1] {3 3}
    out:9 = solve_upper m, [1 0 0 0 1 0 0 0 1] {3 3 1}
    out:2 = determinant m {3}
    out:3 = eigenvalues m {3}
    out:2 = call_host two
    out:2 = call_host_exactly two";

/// Squares its arguments, and gives their slopes in the next call.
struct Squarer(Vec<f64>);

impl HostCalls for Squarer {
    fn call(&mut self, index: usize, given: &[f64]) -> &[f64] {
        self.0 = match index {
            0 => given.iter().map(|x| x * x).collect(),
            _ => {
                let (arguments, adjoints) = given[1..].split_at(given[0] as usize);
                arguments.iter().zip(adjoints).map(|(x, adjoint)| 2.0 * x * adjoint).collect()
            }
        };
        &self.0
    }
}

fn examples(op: Op) -> Vec<String> {
    let (properties, all) = (op.properties(), EXAMPLES.lines().map(|text| text.replace('|', "\n")));
    let name = properties.name;
    let mut found = Vec::from_iter(all.filter(|text| {
        text.lines().last().is_some_and(|last| last.contains(&format!("= {name} ")))
    }));
    if found.is_empty() && properties.kernel.on_numbers.is_some() {
        let forms: &[(&str, &str)] = match properties.inputs.start() {
            1 => &[("", "s"), (":12", "x"), (":..12", "r")],
            _ => &[
                ("", "s, t"),
                (":12", "x, y"),
                (":12", "s, y"),
                (":12", "x, two"),
                (":..12", "r, x"),
            ],
        };
        found.extend(forms.iter().map(|(shape, inputs)| format!("out{shape} = {name} {inputs}")));
    }
    found
}

/// After a plain sum the adjoint is one number, and after the sine each element has its own.
fn programs(example: &str) -> [String; 2] {
    let declaration = example.lines().last().unwrap().trim().split(' ').next().unwrap();
    let shape = declaration.trim_start_matches("out");
    [
        "all = sum out\n total = negate all".to_owned(),
        format!("bent{shape} = sin out\n total = sum bent"),
    ]
    .map(|ending| format!("{PREAMBLE}\n{example}\n{ending}\n return total"))
}

fn assert_gradient(text: &str, level: Level) {
    let state = Vec::from_iter((1..=48).map(|k| 0.5 + 0.4 * f64::from(k * k).sin()));
    let run = |evaluator: &mut Twins, state: &[f64], count: usize| {
        let mut outputs = vec![Vec::new(); count];
        let outcome = evaluator.run(&[state], &mut outputs, &mut Squarer(Vec::new()));
        assert_eq!(outcome, Ok(()), "{text}");
        outputs
    };
    let ours = run(&mut gradient_evaluator(parse(text), level), &state, 2);
    let mut plain = Twins::new(parse(text), level, false);
    let mut value_at = |at: usize, step: f64| {
        let mut moved = state.clone();
        moved[at] += step;
        run(&mut plain, &moved, 1)[0][0]
    };
    assert!((ours[0][0] - value_at(0, 0.0)).abs() < 1e-10 * (1.0 + ours[0][0].abs()), "{text}");
    for (at, slope) in ours[1].iter().enumerate() {
        let mut chord = |step| (value_at(at, step) - value_at(at, -step)) / (2.0 * step);
        let truth = (4.0 * chord(2e-6) - chord(4e-6)) / 3.0;
        let is_close = (slope - truth).abs() < 1e-6 * (1.0 + truth.abs());
        assert!(is_close, "{text}\nhas the slope {slope} in element {at}, not {truth}");
    }
}

#[test]
fn each_adjoint_is_the_slope_of_its_operation() {
    for &op in Op::ALL {
        let properties = op.properties();
        if properties.adjoint == Adjoint::Never || properties.shape == ShapeRule::Guard {
            continue;
        }
        let examples = examples(op);
        assert!(!examples.is_empty(), "{} needs a line in EXAMPLES", properties.name);
        for text in examples.iter().flat_map(|example| programs(example)) {
            Level::available().into_iter().for_each(|level| assert_gradient(&text, level));
        }
    }
}

const LOOP: &str = "
      jump b1(1, r)
    b1(i, v:..12):
      w:..12 = sin v
      next = add i, 1
      count next, 3, b2, b3
    b2:
      jump b1(next, w)
    b3:
      out:..12 = copy w";

#[test]
fn each_operation_of_the_way_back_is_met_by_those_examples() {
    let mut met = HashSet::new();
    programs(LOOP).iter().for_each(|text| assert_gradient(text, Level::best()));
    let examples = Op::ALL.iter().filter(|op| op.properties().adjoint != Adjoint::Never);
    for example in examples.flat_map(|&op| self::examples(op)).chain([LOOP.to_owned()]) {
        let mut code = parse(&programs(&example)[1]);
        optimise_with_gradient(&mut code, true).unwrap();
        met.extend(code.instructions().map(|step| step.op));
    }
    let of_way_back = Op::ALL.iter().filter(|op| op.properties().adjoint == Adjoint::Never);
    let of_way_back = of_way_back.filter(|op| op.properties().effect != Effect::Acts);
    assert_eq!(Vec::from_iter(of_way_back.filter(|op| !met.contains(op))), [] as [&Op; 0]);
}

#[test]
fn a_regression_takes_its_value_and_gradient_in_one_run_of_tiles() {
    let text = "
        b0(b:2):
          eta:3000 = matrix_product [1 2 3]*2000, b {3000 2 1}
          mean:3000 = exp eta
          total = sum mean
          return total";
    let mut code = parse(text);
    optimise_with_gradient(&mut code, true).unwrap();
    assert!(code.instructions().all(|step| step.tiling.is_some_and(|it| it.run == 0)), "{code}");
    let mut outputs = vec![Vec::new(); 2];
    gradient_evaluator(parse(text), Level::best())
        .run(&[&[0.0; 2]], &mut outputs, &mut ())
        .unwrap();
    assert_eq!(outputs, [vec![3000.0], vec![6000.0; 2]]);
    assert_eq!(evaluate(parse(text), Level::best(), &[&[0.0; 2]]), Ok(vec![vec![3000.0]]));
}
