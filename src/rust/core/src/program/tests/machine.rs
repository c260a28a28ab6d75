//! Machine code has the interpreter's bits, comes only when it pays, and can be done without.

use super::twins::Twins;
use super::{evaluator, gradient_evaluator, parse};
use crate::program::{BackEnd, Evaluator, NA, Op, Program};
use crate::simd::Level;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use std::sync::Arc;

#[rustfmt::skip]
pub const EDGES: [f64; 16] = [
    0.0, -0.0, 1.0, 2.0, -1.0, 0.5, 3.7, -709.0, 1e-310, -1e-200, 1e300, 3e9,
    f64::INFINITY, f64::NEG_INFINITY, f64::NAN, NA,
];

#[test]
fn totals_and_chains_agree_at_every_short_length() {
    for (n, level) in (1..=17).flat_map(|n| Level::available().into_iter().map(move |l| (n, l))) {
        let text = format!(
            "b0(x:{n}):\n a:{n} = multiply x, 0.3\n b:{n} = subtract 1, a\n c:{n} = exp b
             require_within c, 0, 9\n s = sum c\n d:{n} = where x, c, a\n t = dot d, x
             u = cross_product b, c {{1 {n} 1}}\n v = matrix_product b, c {{1 {n} 1}}
             return s, t, u, v"
        );
        let mut twins = Twins::new(parse(&text), level, false);
        for turn in 1..20 {
            let x = Vec::from_iter((1..=n).map(|k| f64::from(k * turn).sin()));
            twins.run(&[&x], &mut vec![vec![]; 4], &mut ()).unwrap();
            assert!(twins.machine.last_ran_machine_code());
        }
    }
}

#[test]
fn each_formula_agrees_at_every_pair_of_edges() {
    for op in Op::ALL.iter().filter(|op| op.properties().kernel.on_numbers.is_some()) {
        let (name, arity) = (op.properties().name, *op.properties().inputs.start());
        let second = if arity == 2 { ", y" } else { "" };
        for (shape, length) in [("", 1), (":3", 3), (":9", 9)] {
            let text = format!("b0(x{shape}, y):\n z{shape} = {name} x{second}\n return z");
            let mut twins = Twins::new(parse(&text), Level::best(), false);
            for (x, y) in EDGES.iter().flat_map(|&x| EDGES.map(|y| (x, y))) {
                _ = twins.run(&[&[x, 0.25, 2.0].repeat(3)[..length], &[y]], &mut [vec![]], &mut ());
            }
        }
    }
}

/// `S`, `P` and `M` stand for an earlier number, pair and 2 by 2 matrix, and `i` counts the passes.
const LINES: &str = "
    S = add S, S | S = subtract S, S | S = times S, S | S = share S, S | S = greater S, S
    S = lesser S, i | S = sqrt S | S = exp S | S = less S, S | S = equal i, 2 | S = and S, S
    S = not S | S = is_na S | S = where S, S, S | S = add i, 1 | S = subtract i, 1
    S = pick [4 3 2 1], i | S = pick [1..4], S | S = pick M, i | S = pick M, S | S = slice M {2}
    S = sum M | S = dot P, P | S = weighted_sum M, M | S = max M | S = min P | S = any P
    S = all M | S = length M | S = cells 2, i {2 3} | S = sum_of_log M
    P = multiply P, S | P = divide S, P | P = log P | P = less_equal P, P | P = select P, S, P
    P = concatenate S, S | P = slice M {1} | P = arrange M, [4 0] | P = pick M, P | P = cumsum P
    P = matrix_product M, P {2 2 1} | P = cross_product M, P {2 2 1} | P = cells [1 2], S {2 2}
    P = copy P | P = store P, 2, S | M = store M, i, S | M = store M, [3 1], P | M = store M, P, S
    M = add M, P | M = negate M | M = concatenate P, S, S | M = matrix_product M, M {2 2 2}
    require S | require P | require_within P, -9, 1e9 | require_apart S, S, 1 {13} | watch P
    watch S | require_like_integer S | require_apart M, S {13}";

/// A loop of three passes, each of which runs the chosen lines and then branches.
fn short_program(choices: &[(usize, usize)]) -> String {
    let lines = Vec::from_iter(LINES.split(['|', '\n']).filter(|line| !line.trim().is_empty()));
    let mut names = [vec!["s".to_owned(), "t".into()], vec!["p".into()], vec!["m".into()]];
    let mut body = String::new();
    for (at, &(line, mut dice)) in choices.iter().enumerate() {
        let line = lines[line % lines.len()].trim();
        let (out, call) = line.split_once(" = ").unwrap_or(("", line));
        let mut written = String::new();
        for letter in call.chars() {
            match "SPM".find(letter) {
                Some(kind) => written += &names[kind][dice % names[kind].len()],
                None => written.push(letter),
            }
            dice = dice.rotate_right(3);
        }
        if let Some(kind) = "SPM".find(out).filter(|_| !out.is_empty()) {
            body += &format!("v{at}{} = ", ["", ":2", ":4"][kind]);
            names[kind].push(format!("v{at}"));
        }
        body += &format!("{written}\n");
    }
    let [s, p, m] = names.map(|names| names.last().unwrap().clone());
    format!(
        "b0(state:7):
           s0 = slice state\n p0:2 = slice state {{1}}\n m0:4 = slice state {{3}}
           jump b1(1, s0, 2, p0, m0)
         b1(i, s, t, p:2, m:4):
           {body} is_low = less {s}, t
           branch is_low, b2, b3
         b2:\n jump b4({s}, s)
         b3:\n jump b4(t, {s})
         b4(first, second):
           next = add i, 1\n count next, 3, b5, b6
         b5:\n jump b1(next, first, second, {p}, {m})
         b6:
           all:8 = concatenate first, second, {p}, {m}
           total = dot all, [1..8]\n return total"
    )
}

proptest! {
    #![proptest_config(Config { cases: 600, rng_seed: RngSeed::Fixed(3), ..Config::default() })]

    #[test]
    fn random_programs_of_short_vectors_agree(
        choices in prop::collection::vec(any::<(usize, usize)>(), 1..10),
        usual in prop::array::uniform7(1.0..2.9),
        level in prop::sample::select(Level::available()),
    ) {
        let code = parse(&short_program(&choices));
        let plain = Twins::new(code.clone(), level, false);
        let all = [(plain, 1), (evaluator(code.clone(), level), 1), (gradient_evaluator(code, level), 2)];
        for (mut twins, count) in all {
            for (turn, edge) in [usual[0]].into_iter().chain(EDGES).enumerate() {
                let mut state = usual;
                state[turn % 7] = edge;
                _ = twins.run(&[&state], &mut vec![vec![]; count], &mut ());
            }
        }
    }
}

#[test]
fn a_growing_vector_agrees_whatever_is_stored_where() {
    let text = "b0(at:3, x):
        first:..4 = copy x\n jump b1(1, first)
      b1(i, v:..4):
        place = pick at, i\n size = length v\n last = pick v, size\n new = add last, i
        w:..4 = store v, place, new\n again = pick w, place\n turned:..4 = multiply w, again
        next = add i, 1\n count next, 3, b2, b3
      b2:\n jump b1(next, turned)
      b3:\n return w";
    let mut twins = Twins::new(parse(text), Level::best(), false);
    for code in (0..216).rev() {
        let places = [1, 6, 36].map(|digit| f64::from(code / digit % 6));
        _ = twins.run(&[&places, &[0.5]], &mut [vec![]], &mut ());
    }
    twins.run(&[&[2.0, 3.0, 1.0], &[0.5]], &mut [vec![]], &mut ()).unwrap();
    assert!(twins.machine.last_ran_machine_code());
}

const RECURSION: &str = "
    b0(p:2):
      a = slice p\n b = slice p {1}
      jump b1(2, [1]*50)
    b1(t, h:50):
      before = subtract t, 1\n last = pick h, before\n part = multiply b, last
      sum = add a, part\n new = sqrt sum\n longer:50 = store h, t, new
      next = add t, 1\n count next, 50, b2, b3
    b2:\n jump b1(next, longer)
    b3:\n total = sum longer\n return total";

fn recursion(back_end: BackEnd) -> Evaluator {
    Evaluator::new(Arc::new(Program::on(back_end, parse(RECURSION), Level::best()).unwrap()))
        .unwrap()
}

fn value(evaluator: &mut Evaluator, state: [f64; 2]) -> f64 {
    let mut outputs = [vec![]];
    evaluator.run(&[&state], &mut outputs, &mut ()).unwrap();
    outputs[0][0]
}

#[test]
fn machine_code_sees_a_recursion_and_its_gradient_through() {
    let mut twins = gradient_evaluator(parse(RECURSION), Level::best());
    twins.run(&[&[0.3, 0.5]], &mut [vec![], vec![]], &mut ()).unwrap();
    assert!(twins.machine.last_ran_machine_code());
}

#[test]
fn a_run_changes_over_only_once_it_is_long() {
    let mut evaluator = recursion(BackEnd::Either);
    let first = value(&mut evaluator, [0.3, 0.5]);
    for (runs, has_changed) in [(100, false), (10_000, true)] {
        assert!((0..runs).all(|_| value(&mut evaluator, [0.3, 0.5]) == first));
        assert_eq!(evaluator.last_ran_machine_code(), has_changed);
    }
}

#[test]
fn machine_code_is_tried_again_after_many_refusals() {
    let mut evaluator = recursion(BackEnd::Either);
    for (state, runs, is_used) in [(0.3, 10_000, true), (-9.0, 1000, false), (0.3, 300, true)] {
        let last = (0..runs).map(|_| value(&mut evaluator, [state, 0.5])).last().unwrap();
        assert_eq!((evaluator.last_ran_machine_code(), last.is_nan()), (is_used, !is_used));
    }
}

/// Has the kernel refuse this thread executable memory, as SELinux or systemd may.
#[cfg(target_os = "linux")]
fn forbid_executable_memory() {
    use libc::*;
    let step = |code: u32, jt, jf, k| sock_filter { code: code as u16, jt, jf, k };
    let third_argument = std::mem::offset_of!(seccomp_data, args) + 16;
    let mut filter = [
        step(BPF_LD | BPF_W | BPF_ABS, 0, 0, 0),
        step(BPF_JMP | BPF_JEQ | BPF_K, 0, 3, SYS_mprotect as u32),
        step(BPF_LD | BPF_W | BPF_ABS, 0, 0, third_argument as u32),
        step(BPF_JMP | BPF_JSET | BPF_K, 0, 1, PROT_EXEC as u32),
        step(BPF_RET | BPF_K, 0, 0, SECCOMP_RET_ERRNO | EACCES as u32),
        step(BPF_RET | BPF_K, 0, 0, SECCOMP_RET_ALLOW),
    ];
    let program = sock_fprog { len: filter.len() as u16, filter: filter.as_mut_ptr() };
    // SAFETY: the kernel copies the filter during the call, and it binds this thread alone.
    unsafe {
        assert_eq!(prctl(PR_SET_NO_NEW_PRIVS, 1usize, 0usize, 0usize, 0usize), 0);
        assert_eq!(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER as usize, &program), 0);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_system_that_refuses_executable_memory_gets_the_same_values() {
    let expected = value(&mut recursion(BackEnd::Machine), [0.3, 0.5]);
    let run = move || {
        forbid_executable_memory();
        for mut evaluator in [BackEnd::Machine, BackEnd::Either].map(recursion) {
            assert!((0..10_000).all(|_| value(&mut evaluator, [0.3, 0.5]) == expected));
            assert!(!evaluator.has_machine_code());
        }
    };
    std::thread::spawn(run).join().unwrap();
}
