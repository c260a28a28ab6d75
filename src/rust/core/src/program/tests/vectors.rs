//! Chains and shared tiles give the bits of one operation after another on one thread.

use super::machine::EDGES;
use super::twins::bits;
use super::{evaluate, gradient_evaluator, parse};
use crate::program::interpreter::steps::interpret;
use crate::program::kernels::notes::Notes;
use crate::program::passes::{optimise, optimise_with_gradient};
use crate::program::plan::links::{Link, Operand};
use crate::program::plan::memory::Memory;
use crate::program::plan::operation::Chain;
use crate::program::plan::planner::Plan;
use crate::program::plan::step::Step;
use crate::program::{Evaluator, Exit, Program, with_cores};
use crate::simd::Level;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use std::sync::Arc;

fn chains(plan: &mut Plan) -> impl Iterator<Item = &mut Chain> {
    plan.steps.iter_mut().flat_map(|step| match step {
        Step::Chain(chain) => std::slice::from_mut(&mut **chain),
        Step::Tiled(tiled) => &mut tiled.body[..],
        _ => &mut [],
    })
}

fn run(plan: &Plan, inputs: &[&[f64]]) -> Result<(Vec<Vec<u64>>, bool, usize), Exit> {
    let (mut memory, mut notes) = (Memory::new(&plan.layout).unwrap(), Notes::default());
    let mut memory = memory.view(&plan.layout);
    plan.inputs.iter().zip(inputs).try_for_each(|(&at, input)| memory.set(at, input))?;
    interpret(plan, &mut memory, &mut notes, &mut (), &mut 0)?;
    let outputs = Vec::from_iter(plan.outputs.iter().map(|&at| memory.get(at).to_vec()));
    Ok((bits(&outputs), notes.warns, notes.work))
}

/// `V` stands for an earlier vector, and most often the last.
const CALLS: &str = "add V, V|add s, V|subtract V, s|subtract s, V|subtract V, V|multiply V, V|\
    multiply V, s|times V, V|divide V, V|divide s, V|share V, V|greater V, s|negate V|abs V|exp V|\
    log_exp V|less V, s|where V, s, V|where V, V, V|sin V|require_within V, -50, 50";

/// The calls, in a loop that hands the last vector on.
fn vector_program(length: usize, choices: &[(usize, usize)]) -> String {
    let calls = Vec::from_iter(CALLS.split('|'));
    let (mut names, mut body) = (vec!["y".to_owned(), "v".into()], String::new());
    for (at, &(call, mut dice)) in choices.iter().enumerate() {
        let mut call = calls[call % calls.len()].to_owned();
        while call.contains('V') {
            let back = if dice % 2 == 0 { 0 } else { dice / 2 % names.len() };
            (call, dice) = (call.replacen('V', &names[names.len() - 1 - back], 1), dice >> 8);
        }
        if !call.starts_with("require") {
            names.push(format!("w{at}"));
            body += &format!("w{at}:{length} = ");
        }
        body += &format!("{call}\n");
    }
    let (last, middle) = (&names[names.len() - 1], &names[names.len() / 2]);
    format!(
        "b0(x:{length}, y:{length}, s):\n jump b1(1, x)
         b1(i, v:{length}):\n {body} next = add i, 1\n count next, 2, b2, b3
         b2:\n jump b1(next, {last})
         b3:\n return {last}, {middle}"
    )
}

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(4), ..Config::default() })]

    #[test]
    fn links_give_the_bits_of_their_operations(
        length in prop_oneof![5 => 8usize..200, 1 => 2048usize..2200],
        choices in prop::collection::vec(any::<(usize, usize)>(), 1..10),
        edge in prop::option::weighted(0.3, (any::<usize>(), prop::sample::select(&EDGES[..]))),
    ) {
        let mut code = parse(&vector_program(length, &choices));
        optimise(&mut code, true).unwrap();
        let [mut x, y] = [1, 2].map(|k| Vec::from_iter((0..length).map(|at| ((k * at) as f64).sin())));
        edge.inspect(|&(at, edge)| x[at % length] = edge);
        for level in Level::available() {
            let mut plan = Plan::new(code.clone(), level).unwrap();
            let linked = run(&plan, &[&x, &y, &[0.7]]);
            chains(&mut plan).for_each(|chain| chain.links.clear());
            prop_assert_eq!(linked, run(&plan, &[&x, &y, &[0.7]]));
        }
    }
}

#[test]
fn a_chain_forms_across_scalar_steps_and_stores_only_its_result() {
    let text = "b0(x:20, s):
        a:20 = subtract x, s\n t = exp s\n b:20 = divide a, t\n c:20 = multiply b, b\n return c";
    let mut code = parse(text);
    optimise(&mut code, true).unwrap();
    let mut plan = Plan::new(code, Level::best()).unwrap();
    let links = Vec::from_iter(chains(&mut plan).map(|chain| chain.links.clone()));
    use {Link::*, Operand::Number};
    let expected = |links: &[Link]| {
        matches!(links, [Load(_), Subtract(Number(_)), Divide(Number(_)), Square, Store(_)])
    };
    assert!(links.len() == 1 && expected(&links[0]), "{links:?}");
}

/// Its second run of tiles reads what the first has written, and the last tile is short.
const LONG: &str = "
    b0(b:2):
      eta:600003 = matrix_product [0.1 -0.7 0.3]*400002, b {600003 2 1}
      require_within eta, -100, 100
      low:600003 = less eta, 0\n watch low\n keep low
      root:600003 = sqrt eta\n weights:600003 = exp eta\n total = sum weights
      shares:600003 = divide weights, total\n bent:600003 = sin shares
      value = dot bent, eta\n keep root\n return value";

#[test]
fn tiles_have_the_same_sums_and_notes_at_any_number_of_cores() {
    for passes in [optimise, optimise_with_gradient] {
        let mut code = parse(LONG);
        passes(&mut code, true).unwrap();
        let count = code.outputs().len();
        let program = Arc::new(Program::new(code, Level::best()).unwrap());
        for state in [[0.3, 1.1], [500.0, 0.0]] {
            let [one, two, five] = [1, 2, 5].map(|cores| {
                let mut evaluator = Evaluator::new(program.clone()).unwrap();
                let mut outputs = vec![vec![]; count];
                let outcome = with_cores(cores, || evaluator.run(&[&state], &mut outputs, &mut ()));
                outcome.map(|()| (bits(&outputs), evaluator.would_warn(), evaluator.took_new_arm()))
            });
            assert!(one == two && one == five, "{one:?} {two:?} {five:?}");
            assert_eq!(
                one.map(|found| (found.1, found.2)).ok(),
                (state[1] > 0.0).then_some((true, true))
            );
        }
    }
}

#[test]
fn a_blocked_factorisation_has_the_slope_of_its_values() {
    let text = "b0(m:3600):\n root:3600 = cholesky m {60}\n bent:3600 = sin root
        solved:3600 = solve_upper root, bent {60 60 1}\n again:3600 = solve m, solved {60 60}
        square:3600 = matrix_product again, root {60 60 60}\n total = sum square\n return total";
    let entry = |at: usize| (at as f64).sin() / 9.0 + if at.is_multiple_of(61) { 3.0 } else { 0.0 };
    let (matrix, mut outputs) = (Vec::from_iter((0..3600).map(entry)), vec![vec![]; 2]);
    gradient_evaluator(parse(text), Level::best()).run(&[&matrix], &mut outputs, &mut ()).unwrap();
    for at in [0, 1, 60, 61, 777, 1880, 3540, 3599] {
        let [up, down] = [1e-5, -1e-5].map(|step| {
            let mut moved = matrix.clone();
            moved[at] += step;
            evaluate(parse(text), Level::best(), &[&moved]).unwrap()[0][0]
        });
        assert!((outputs[1][at] - (up - down) / 2e-5).abs() < 1e-7, "at {at}");
    }
}
