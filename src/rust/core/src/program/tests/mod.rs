//! Whole programs, through every pass and both back ends.

mod adjoints;
mod distributions;
mod exits;
mod machine;
mod random;
mod twins;
mod vectors;

use super::form::parse::parse;
use super::*;
use crate::simd::Level;
use twins::Twins;

fn evaluator(mut code: Code, level: Level) -> Twins {
    optimise(&mut code, true).unwrap();
    Twins::new(code, level, false)
}

fn gradient_evaluator(mut code: Code, level: Level) -> Twins {
    optimise_with_gradient(&mut code, true).unwrap();
    Twins::new(code, level, true)
}

fn evaluate(code: Code, level: Level, inputs: &[&[f64]]) -> Result<Vec<Vec<f64>>, Exit> {
    let mut outputs = vec![Vec::new(); code.outputs().len()];
    evaluator(code, level).run(inputs, &mut outputs, &mut ()).map(|()| outputs)
}

#[test]
fn the_caller_owns_outputs_whose_lengths_vary() {
    let text =
        "b0(x:..4, n):\n counts:..9 = count_to n\n total = sum x\n return counts, total, x, 7";
    let (mut evaluator, mut outputs) = (evaluator(parse(text), Level::best()), vec![vec![]; 4]);
    assert_eq!(evaluator.run(&[&[1.0, 4.0], &[3.0]], &mut outputs, &mut ()), Ok(()));
    assert_eq!(outputs, [vec![1.0, 2.0, 3.0], vec![5.0], vec![1.0, 4.0], vec![7.0]]);
    let storage = outputs[0].as_ptr();
    assert_eq!(evaluator.run(&[&[], &[2.0]], &mut outputs, &mut ()), Ok(()));
    let second = [vec![1.0, 2.0], vec![0.0], vec![], vec![7.0]];
    assert_eq!((&outputs[..], outputs[0].as_ptr()), (&second[..], storage));

    let misfits: [&[&[f64]]; 4] = [&[&[], &[10.0]], &[&[0.0; 5], &[1.0]], &[&[], &[]], &[&[]]];
    for inputs in misfits {
        assert_eq!(evaluator.run(inputs, &mut outputs, &mut ()), Err(Exit::Capacity));
        assert_eq!(outputs, second);
    }
}

#[test]
fn a_tiled_sum_can_be_an_output() {
    let code = parse("b0(x:5000):\n total = sum x\n return total");
    assert_eq!(evaluate(code, Level::best(), &[&[0.5; 5000]]), Ok(vec![vec![2500.0]]));
}

#[test]
fn each_operation_is_found_by_its_name() {
    assert!(Op::ALL.iter().all(|&op| Op::named(op.properties().name) == Some(op)));
}

#[test]
fn a_malformed_line_is_refused() {
    let mut listing = Listing::new(vec![ValueInfo::variable(Shape::NUMBER); 2], &[0]).unwrap();
    let sound =
        Line { name: "exp", out: Some(1), inputs: &[0], parameters: &[], failure: Exit::Invalid };
    assert_eq!(listing.push(sound), Ok(()));
    for line in [
        Line { name: "epx", ..sound },
        Line { out: None, ..sound },
        Line { inputs: &[0, 0], ..sound },
        Line { inputs: &[2], ..sound },
        Line { parameters: &[0; 4], ..sound },
    ] {
        assert!(listing.push(line).is_err());
    }
}
