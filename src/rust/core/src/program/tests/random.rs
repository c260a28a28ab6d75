//! Holds random listings, with loops, branches and stores, to a plain reading of the same code.

use super::{evaluate, gradient_evaluator};
use crate::program::{Code, Exit, Line, Listing, Shape, ValueInfo};
use crate::simd::Level;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// The first registers are the variables, which are all inputs and outputs: numbers, then vectors.
const NUMBERS: usize = 3;
const VARIABLES: usize = 6;

type Plain = fn(f64, f64) -> f64;

/// Continuous operations that keep moderate numbers moderate, with their arity.
const PLAIN: [(&str, usize, Plain); 7] = [
    ("add", 2, |x, y| x + y),
    ("subtract", 2, |x, y| x - y),
    ("greater", 2, f64::max),
    ("copy", 1, |x, _| x),
    ("negate", 1, |x, _| -x),
    ("tanh", 1, |x, _| x.tanh()),
    ("normal_cdf", 1, |x, _| 0.5 * libm::erfc(-x / 2f64.sqrt())),
];

#[derive(Debug, Clone)]
enum Statement {
    Apply {
        which: usize,
        out: usize,
        inputs: [usize; 2],
    },
    /// The sine of a sum.
    Total {
        number: usize,
        vector: usize,
    },
    /// These two take the element of the innermost loop's pass.
    Pick {
        number: usize,
        vector: usize,
    },
    Store {
        number: usize,
        vector: usize,
    },
    /// Its test is whether that pass is an early one, which rounding cannot change.
    If(Vec<Statement>, Vec<Statement>),
    For(usize, Vec<Statement>),
}
use Statement::*;

fn statements() -> impl Strategy<Value = Vec<Statement>> {
    let pair = || (0..NUMBERS, NUMBERS..VARIABLES);
    let apply = (0..PLAIN.len(), 0..VARIABLES, 0..NUMBERS, 0..VARIABLES);
    let simple = prop_oneof![
        4 => apply.prop_map(|(which, out, first, second)| match out < NUMBERS {
            true => Apply { which, out, inputs: [first, second % NUMBERS] },
            false => Apply { which, out, inputs: [NUMBERS + first, second] },
        }),
        1 => pair().prop_map(|(number, vector)| Total { number, vector }),
        2 => pair().prop_map(|(number, vector)| Pick { number, vector }),
        1 => pair().prop_map(|(number, vector)| Store { number, vector }),
    ];
    let nested = simple.prop_recursive(3, 24, 4, |inner| {
        let some = prop::collection::vec(inner, 0..5);
        prop_oneof![
            (some.clone(), some.clone()).prop_map(|(yes, no)| If(yes, no)),
            (1..=4usize, some).prop_map(|(passes, body)| For(passes, body)),
        ]
    });
    prop::collection::vec(nested, 1..8)
}

fn run_plainly(statements: &[Statement], pass: usize, values: &mut [Vec<f64>]) {
    for statement in statements {
        match *statement {
            Apply { which, out, inputs: [x, y] } => {
                let pairs = values[x].iter().zip(values[y].iter().cycle());
                values[out] = pairs.map(|(&x, &y)| PLAIN[which].2(x, y)).collect();
            }
            Total { number, vector } => {
                values[number][0] = (values[vector].iter().sum::<f64>() / 4096.0).sin();
            }
            Pick { number, vector } => values[number][0] = values[vector][pass - 1],
            Store { number, vector } => values[vector][pass - 1] = values[number][0],
            If(ref yes, ref no) => run_plainly(if pass < 3 { yes } else { no }, pass, values),
            For(passes, ref body) => (1..=passes).for_each(|pass| run_plainly(body, pass, values)),
        }
    }
}

/// Writes a listing. After the variables come the constants, and then any other registers.
struct Writer {
    listing: Listing,
    registers: usize,
    labels: usize,
}

const CONSTANTS: [f64; 5] = [1.0, 2.0, 3.0, 4.0, 4096.0];
const fn whole(number: usize) -> usize {
    VARIABLES + number - 1
}

impl Writer {
    fn code(statements: &[Statement], inputs: &[Vec<f64>]) -> Code {
        let all = Vec::from_iter(0..VARIABLES);
        let mut writer = Self::new(inputs, &all);
        writer.write(statements, whole(1));
        writer.listing.finish(&all).unwrap()
    }

    /// The sum of all the variables, as a function of the first vector.
    fn density(statements: &[Statement], inputs: &[Vec<f64>]) -> Code {
        let mut writer = Self::new(inputs, &Vec::from_iter((NUMBERS..VARIABLES).chain(0..NUMBERS)));
        writer.write(statements, whole(1));
        let total = (0..VARIABLES).fold(whole(1), |total, variable| {
            let part = writer.number("sum", &[variable]);
            writer.number("add", &[total, part])
        });
        writer.listing.finish(&[total]).unwrap()
    }

    fn new(inputs: &[Vec<f64>], order: &[usize]) -> Self {
        let variables = inputs.iter().map(|input| ValueInfo::variable(Shape::fixed(input.len())));
        let constants = CONSTANTS.map(|number| ValueInfo::constant(vec![number]));
        let others = vec![ValueInfo::variable(Shape::NUMBER); 2000];
        let listing = Listing::new(variables.chain(constants).chain(others).collect(), order);
        Self { listing: listing.unwrap(), registers: VARIABLES + CONSTANTS.len(), labels: 0 }
    }

    fn line(&mut self, name: &str, out: Option<usize>, inputs: &[usize], parameters: &[usize]) {
        self.listing.push(Line { name, out, inputs, parameters, failure: Exit::Invalid }).unwrap();
    }

    fn number(&mut self, name: &str, inputs: &[usize]) -> usize {
        self.registers += 1;
        self.line(name, Some(self.registers), inputs, &[]);
        self.registers
    }

    fn write(&mut self, statements: &[Statement], pass: usize) {
        for statement in statements {
            self.labels += 2;
            let (first, second) = ([self.labels], [self.labels + 1]);
            match *statement {
                Apply { which, out, inputs } => {
                    self.line(PLAIN[which].0, Some(out), &inputs[..PLAIN[which].1], &[]);
                }
                Total { number, vector } => {
                    let total = self.number("sum", &[vector]);
                    let share = self.number("divide", &[total, whole(5)]);
                    self.line("sin", Some(number), &[share], &[]);
                }
                Pick { number, vector } => self.line("pick", Some(number), &[vector, pass], &[]),
                Store { number, vector } => {
                    self.line("store", Some(vector), &[vector, pass, number], &[]);
                }
                If(ref yes, ref no) => {
                    let test = self.number("less", &[pass, whole(3)]);
                    self.line("jump_unless", None, &[test], &first);
                    self.write(yes, pass);
                    self.line("jump", None, &[], &second);
                    self.line("label", None, &[], &first);
                    self.write(no, pass);
                    self.line("label", None, &[], &second);
                }
                For(passes, ref body) => {
                    let counter = self.number("copy", &[whole(1)]);
                    self.line("label", None, &[], &first);
                    self.write(body, counter);
                    self.line("add", Some(counter), &[counter, whole(1)], &[]);
                    self.line("jump_beyond", None, &[counter, whole(passes)], &second);
                    self.line("jump", None, &[], &first);
                    self.line("label", None, &[], &second);
                }
            }
        }
    }
}

fn inputs(length: usize) -> Vec<Vec<f64>> {
    let input = |which: usize| {
        let count = if which < NUMBERS { 1 } else { length };
        Vec::from_iter((0..count).map(|at| ((7 * at + which + 1) as f64).sin() / 2.0))
    };
    (0..VARIABLES).map(input).collect()
}

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(2), ..Config::default() })]

    #[test]
    fn a_random_listing_keeps_its_meaning(
        length in prop_oneof![4 => 4usize..40, 1 => 2040usize..2700],
        statements in statements(),
    ) {
        let inputs = inputs(length);
        let mut expected = inputs.clone();
        run_plainly(&statements, 1, &mut expected);
        let given = Vec::from_iter(inputs.iter().map(Vec::as_slice));
        for level in Level::available() {
            let found = evaluate(Writer::code(&statements, &inputs), level, &given).unwrap();
            let (found, expected) = (found.concat(), expected.concat());
            let scale = expected.iter().fold(1.0, |scale: f64, x| scale.max(x.abs()));
            prop_assert_eq!(found.len(), expected.len());
            prop_assert!(found.iter().zip(expected).all(|(x, y)| (x - y).abs() < 1e-9 * scale));
        }
    }

    #[test]
    fn a_random_listing_has_the_slope_of_its_plain_reading(
        length in prop_oneof![4 => 4usize..40, 1 => 2040usize..2700],
        statements in statements(),
    ) {
        let mut inputs = inputs(length);
        let way = Vec::from_iter((0..length).map(|at| ((at * at + 1) as f64).cos()));
        let [behind, here, ahead] = [-1e-7, 0.0, 1e-7].map(|step| {
            let mut values = inputs.clone();
            values[NUMBERS].iter_mut().zip(&way).for_each(|(x, way)| *x += step * way);
            run_plainly(&statements, 1, &mut values);
            values.concat()
        });
        let chord = |to: &[f64], from: &[f64]| to.iter().zip(from).map(|(x, y)| x - y).sum::<f64>() / 1e-7;
        let (right, left) = (chord(&ahead, &here), chord(&here, &behind));
        let scale = 1.0 + right.abs() + 1e-2 * here.iter().map(|x| x.abs()).sum::<f64>();
        // Otherwise `greater` has a kink on the way.
        prop_assume!((right - left).abs() < 1e-5 * scale);
        let mut evaluator = gradient_evaluator(Writer::density(&statements, &inputs), Level::best());
        inputs.rotate_left(NUMBERS);
        let (given, mut outputs) = (Vec::from_iter(inputs.iter().map(Vec::as_slice)), vec![vec![]; 2]);
        prop_assert_eq!(evaluator.run(&given, &mut outputs, &mut ()), Ok(()));
        let ours: f64 = outputs[1].iter().zip(&way).map(|(slope, way)| slope * way).sum();
        prop_assert!((ours - right).abs() < 1e-4 * scale, "{ours} is not {right}");
    }
}
