//! Runs the links of a chain on one block of elements after another.

use crate::program::kernels::adjoint::slopes::Share;
use crate::program::kernels::binary::{Add, Divide, Greater, Multiply, Subtract, Times};
use crate::program::kernels::call::Outcome;
use crate::program::kernels::elementwise::{BLOCK, Formula, choose};
use crate::program::kernels::notes::Notes;
use crate::program::kernels::unary::{Exp, LogExp, saturated_exp, saturates_exp};
use crate::program::plan::links::{Link, Operand};
use crate::program::plan::memory::View;
use crate::program::plan::operation::Chain;
use crate::simd::Level;
use crate::simd::pack::{Pack, WithPacks, with_packs};

/// Gives the work done, which is that of the operations either way.
#[inline(always)]
pub fn run_chain(chain: &Chain, level: Level, memory: &mut View, notes: &mut Notes) -> Outcome {
    if let Some(&Link::Load(first)) = chain.links.first() {
        let length = memory.spans[first].length;
        let pass = Pass { links: &chain.links, memory, length };
        if length >= BLOCK && with_packs(level, pass) == Some(true) {
            return Ok(chain.work);
        }
    }
    chain.operations.iter().map(|operation| operation.run(level, memory, notes)).sum()
}

struct Pass<'a, 'b> {
    links: &'a [Link],
    memory: &'a mut View<'b>,
    length: usize,
}

impl WithPacks for Pass<'_, '_> {
    /// Whether every element was regular.
    type Output = bool;

    /// The last block overlaps the one before, so that no tail runs as scalar code.
    #[inline(always)]
    fn run<P: Pack<W>, const W: usize>(mut self) -> bool {
        let (length, mut done) = (self.length, 0);
        while done < length {
            let fits = |packs: usize| length - done > packs / 2 * W && length >= packs * W;
            let (packs, is_regular) = if fits(8) {
                (8, self.block::<P, W, 8>(done))
            } else if fits(4) {
                (4, self.block::<P, W, 4>(done))
            } else if fits(2) {
                (2, self.block::<P, W, 2>(done))
            } else {
                (1, self.block::<P, W, 1>(done))
            };
            if !is_regular {
                return false;
            }
            done += packs * W;
        }
        true
    }
}

impl Pass<'_, '_> {
    /// Works on `N` packs of `W` elements, from `start` on or else the last.
    #[inline(always)]
    fn block<P: Pack<W>, const W: usize, const N: usize>(&mut self, start: usize) -> bool {
        let (start, memory) = (start.min(self.length - N * W), &mut *self.memory);
        let mut block = [P::pack([0.0; W]); N];
        macro_rules! part {
            ($register:expr) => {
                &memory.get($register)[start..][..N * W].as_chunks::<W>().0[..N]
            };
        }
        // A loop would be unrolled too late for the block to stay out of memory.
        macro_rules! each {
            (|$pack:ident| $body:expr) => { each!(|$pack| $body, 0 1 2 3 4 5 6 7) };
            (|$pack:ident| $body:expr, $($index:literal)*) => {{$(
                if const { $index < N } {
                    let $pack = $index % N;
                    $body;
                }
            )*}};
        }
        // Sets each element `x` of the block, which is at `lane` of `pack`.
        macro_rules! set {
            (|$x:ident, $pack:ident, $lane:ident| $result:expr) => {
                each!(|$pack| {
                    let mut lanes = block[$pack].lanes();
                    for $lane in 0..W {
                        let $x = lanes[$lane];
                        lanes[$lane] = $result;
                    }
                    block[$pack] = P::pack(lanes);
                })
            };
            (|$x:ident| $result:expr) => {
                set!(|$x, pack, lane| $result)
            };
        }
        // The same, where `y` is the element of the operand.
        macro_rules! combine {
            ($operand:expr, |$x:ident, $y:ident, $pack:ident, $lane:ident| $result:expr) => {
                match $operand {
                    Operand::Number(at) => {
                        let $y = memory.arena[memory.spans[at].start];
                        set!(|$x, $pack, $lane| $result)
                    }
                    Operand::Vector(register) => {
                        let other = part!(register);
                        set!(|$x, $pack, $lane| {
                            let $y = other[$pack][$lane];
                            $result
                        })
                    }
                }
            };
            ($operand:expr, |$x:ident, $y:ident| $result:expr) => {
                combine!($operand, |$x, $y, pack, lane| $result)
            };
        }
        macro_rules! all {
            (|$x:ident| $holds:expr) => {{
                let mut all_hold = true;
                each!(|pack| for $x in block[pack].lanes() {
                    all_hold &= $holds;
                });
                all_hold
            }};
        }
        for link in self.links {
            match *link {
                Link::Load(register) => {
                    let source = part!(register);
                    each!(|pack| block[pack] = P::pack(source[pack]));
                }
                Link::Store(register) => {
                    let first = memory.spans[register].start + start;
                    let out = memory.arena[first..][..N * W].as_chunks_mut::<W>().0;
                    each!(|pack| out[pack] = block[pack].lanes());
                }
                Link::Add(y) => combine!(y, |x, y| Add::careful(x, y)),
                Link::Subtract(y) => combine!(y, |x, y| Subtract::careful(x, y)),
                Link::SubtractFrom(y) => combine!(y, |x, y| Subtract::careful(y, x)),
                Link::Multiply(y) => combine!(y, |x, y| Multiply::careful(x, y)),
                Link::Times(y) => combine!(y, |x, y| Times::careful(x, y)),
                Link::Divide(y) => combine!(y, |x, y| Divide::careful(x, y)),
                Link::DivideInto(y) => combine!(y, |x, y| Divide::careful(y, x)),
                Link::Share(y) => combine!(y, |x, y| Share::careful(x, y)),
                Link::Greater(y) => combine!(y, |x, y| Greater::careful(x, y)),
                Link::Replace(test, true, y) => {
                    let tests = part!(test);
                    combine!(y, |x, y, pack, lane| choose(tests[pack][lane], y, x));
                }
                Link::Replace(test, false, y) => {
                    let tests = part!(test);
                    combine!(y, |x, y, pack, lane| choose(tests[pack][lane], x, y));
                }
                Link::Square => set!(|x| x * x),
                Link::Negate => set!(|x| -x),
                Link::Abs => set!(|x| x.abs()),
                Link::Exp if all!(|x| Exp::regular(x, 0.0)) => set!(|x| Exp::fast::<true>(x, 0.0)),
                // As beyond the outer cut points of an ordered model.
                Link::Exp if all!(|x| Exp::regular(x, 0.0) | saturates_exp(x)) => set!(|x| {
                    let (usual, extreme) = (Exp::fast::<true>(x, 0.0), saturated_exp(x));
                    if saturates_exp(x) { extreme } else { usual }
                }),
                Link::LogExp if all!(|x| LogExp::regular(x, 0.0)) => {}
                Link::Exp | Link::LogExp => return false,
                Link::RequireWithin(least, most) => {
                    let [least, most] =
                        [least, most].map(|at| memory.arena[memory.spans[at].start]);
                    if !all!(|x| !((x < least) | (x > most))) {
                        return false;
                    }
                }
            }
        }
        true
    }
}
