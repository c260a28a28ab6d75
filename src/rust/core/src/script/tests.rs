//! A counter stands in for the host's generator, so that a draw made twice or lost shows at once.

use super::*;
use crate::Result;
use crate::density::{Purpose, StateFunction};
use crate::program::{BackEnd, Exit, Program, optimise_script, parse};
use crate::random::seeded;
use crate::simd::Level;
use rand::Rng;
use std::cell::Cell;
use std::sync::Arc;

/// Each draw is the count of those before it, so the state is one number.
struct Counter<'a>(&'a Cell<i32>);

impl Variates for Counter<'_> {
    fn draw(&mut self, _: Law, _: [f64; 3], out: &mut [f64]) -> Result<()> {
        out.fill_with(|| f64::from(self.0.replace(self.0.get() + 1)));
        Ok(())
    }

    fn multinomial(&mut self, _: i32, _: &[f64], out: &mut [i32]) -> Result<()> {
        out.fill_with(|| self.0.replace(self.0.get() + 1));
        Ok(())
    }

    fn rounds_indices(&mut self) -> Result<bool> {
        Ok(false)
    }

    fn save(&mut self, seed: &mut Vec<i32>) -> Result<()> {
        *seed = vec![self.0.get()];
        Ok(())
    }

    fn restore(&mut self, seed: &[i32]) -> Result<()> {
        self.0.set(seed[0]);
        Ok(())
    }

    fn visits(&self) -> u64 {
        0
    }

    fn sort_down(&self, _: &mut [f64], _: &mut [i32]) {
        unreachable!("no test here samples")
    }

    fn eigensystem(&mut self, _: &mut [f64], _: &mut [f64], _: &mut [f64]) -> bool {
        false
    }
}

#[test]
fn the_tape_returns_to_either_of_its_last_two_marks() {
    let (mut random, count) = (seeded(&[7; 32]).unwrap(), Cell::new(0));
    let mut tape = Tape::new(Counter(&count));
    let mut before = (tape.mark().unwrap(), 0);
    for _ in 0..3000 {
        let last = (tape.mark().unwrap(), count.get());
        // The longest does not fit on a reel.
        let mut draws = vec![0.0; [0, 1, 2, 7, 300, 70_000][random.random_range(0..6)]];
        tape.draw(Law::Normal, [0.0; 3], &mut draws).unwrap();
        match random.random_range(0..8) {
            0 => {
                tape.rewind(before.0).unwrap();
                assert_eq!(count.get(), before.1);
                continue;
            }
            1 => {
                tape.rewind(last.0).unwrap();
                assert_eq!(count.get(), last.1);
            }
            2 => {
                let (mut again, end) = (vec![0.0; draws.len()], count.get());
                tape.repeat_from(last.0).unwrap();
                again.iter_mut().for_each(|one| *one = tape.one(Law::Normal, [0.0; 3]).unwrap());
                assert_eq!((again, count.get()), (draws, end));
            }
            3 => tape.cut().multinomial(1, &[], &mut [0; 2]).unwrap(),
            _ => {}
        }
        before = last;
    }
}

/// Counts the passes from 1, and makes no call.
struct Plain(Vec<f64>);

impl Audience for Plain {
    fn elements(&mut self, first: u64, out: &mut [f64]) {
        out.iter_mut().zip(first + 1..).for_each(|(element, pass)| *element = pass as f64);
    }

    fn receive(&mut self, records: &[f64]) -> Result<()> {
        self.0.extend(records);
        Ok(())
    }
}

impl StateFunction for Plain {
    fn evaluate_for(&mut self, _: Purpose, _: &[f64]) -> Result<&[f64]> {
        Ok(&[])
    }
}

/// Every pass has a NaN, at which machine code gives way to the interpreter after its first acts.
/// The two draws are alike, the second is unused, and pass 40,000 leaves.
const PASS: &str = "
    b0(i, total):
      first = draw 1, 0, 1 {1}
      put i, first {0 2}
      append first {1 2}
      hold i
      gap = fetch 50000
      odd = less gap, first
      second = draw 1, 0, 1 {1}
      more = add total, first
      fine = not_equal i, 40000
      require fine
      keep odd
      return more";

#[test]
fn an_exit_takes_back_two_passes_and_nothing_else() {
    for back_end in [BackEnd::Interpreter, BackEnd::Machine] {
        let mut code = parse(PASS);
        optimise_script(&mut code, true).unwrap();
        let program = Arc::new(Program::on(back_end, code, Level::best()).unwrap());
        let (mut cells, count) = (vec![f64::NAN; 50_000], Cell::new(0));
        let stores = vec![
            Store { cells: Cells::Doubles(&mut cells), tail: None, columns: None },
            Store { cells: Cells::Doubles(&mut []), tail: Some(Vec::new()), columns: None },
        ];
        let (mut passes, mut audience) = (Passes::new(program).unwrap(), Plain(Vec::new()));
        let start = (vec![vec![0.0]], stores);
        let stretch = passes.run(start, 45_000, Counter(&count), &mut Plain(vec![]), &mut audience);

        assert!(matches!(stretch.stop, Stop::Exit { exit: Some(Exit::Invalid), passes: 2 }));
        let firsts = Vec::from_iter((0..39_998).map(|pass| f64::from(2 * pass)));
        assert_eq!((stretch.passes, count.get()), (39_998, 2 * 39_998));
        assert_eq!(stretch.state, [[firsts.iter().sum::<f64>()]]);
        assert_eq!((&cells[..39_998], &stretch.tails[1]), (&firsts[..], &firsts));
        assert!(cells[39_998..].iter().all(|cell| cell.is_nan()));
        audience.0.extend(stretch.held);
        let held = records(&audience.0).map(|(_, numbers)| numbers[0]);
        assert!(held.eq((1..=39_998).map(f64::from)));
    }
}

#[test]
fn no_pass_moves_a_draw_out_of_a_loop() {
    let mut code = parse(
        "b0(x):\n jump b1(1, x)
         b1(i, total):\n k = pick [1..40], i\n z = draw 1, 0, 1 {1}\n hold k\n term = multiply z, k
           more = add total, term\n next = add i, 1\n count next, 40, b2, b3
         b2:\n jump b1(next, more)
         b3:\n return more",
    );
    optimise_script(&mut code, true).unwrap();
    let acts = |at: usize| code.blocks[at].instructions.iter().filter(|it| it.is_ordered()).count();
    assert_eq!((acts(0), acts(1)), (0, 2));
}
