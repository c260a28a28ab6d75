use super::vectorise;
use crate::program::form::code::Code;
use crate::program::form::parse::{assert_pass, assert_unchanged};
use crate::program::passes::prune::prune;

/// Without the picks that nothing reads any more.
fn vectorise_and_prune(code: &mut Code) {
    vectorise(code);
    prune(code);
}

#[test]
fn a_running_total_becomes_a_sum_and_stores_become_one() {
    assert_pass(
        vectorise_and_prune,
        "b0(x:9, s):
           jump b1(2, s, x)
         b1(i, total, old:9):
           element = pick x, i
           term~ = multiply element, s
           require term
           more = subtract total, term
           new:9 = store old, i, term
           next = add i, 1
           count next, 9, b2, b3
         b2:
           jump b1(next, more, new)
         b3:
           return more, new",
        "b0(x:9, s):
           elements:8 = pick x, [2..9]
           terms~:8 = multiply elements, s
           require terms
           new:9 = store x, [2..9], terms
           all = sum terms
           more = subtract s, all
           jump b1(1)
         b1(pass):
           next = add pass, 1
           count next, 8, b2, b3
         b2:
           jump b1(next)
         b3:
           return more, new",
    );
}

#[test]
fn a_recursion_stays_and_picks_its_lanes() {
    assert_pass(
        vectorise_and_prune,
        "b0(x:..9, n):
           jump b1(1, 0)
         b1(i, level):
           element = pick x, i
           shock = exp element
           more = add level, shock
           damped = multiply more, 0.5
           next = add i, 1
           count next, n, b2, b3
         b2:
           jump b1(next, damped)
         b3:
           return damped",
        "b0(x:..9, n):
           counts:..9 = count_to n
           elements:..9 = pick x, counts
           shocks:..9 = exp elements
           jump b1(1, 0)
         b1(pass, level):
           shock = pick shocks, pass
           more = add level, shock
           damped = multiply more, 0.5
           next = add pass, 1
           count next, n, b2, b3
         b2:
           jump b1(next, damped)
         b3:
           return damped",
    );
}

/// A loop whose fourth block is a way out of it.
fn with_side_exit(front: &str, header: &str, exit: &str) -> String {
    format!(
        "b0(x:9):\n {front}\n jump b1(1)
         b1(i):\n {header}\n branch element, b2, b3
         b2:\n {exit}
         b3:\n next = add i, 1\n count next, 9, b4, b5
         b4:\n jump b1(next)
         b5:\n jump b6
         b6:\n return x"
    )
}

#[test]
fn a_loop_that_may_break_is_left_alone() {
    assert_unchanged(vectorise, &with_side_exit("", "element = pick x, i", "jump b6"));
}

#[test]
fn a_later_pass_is_invalid_only_if_r_is_sure_to_make_it() {
    for (exit, failure) in [("leave invalid", ""), ("leave host", " else host")] {
        let front = format!("elements:9 = pick x, [1..9]{failure}\n require elements{failure}");
        assert_pass(
            vectorise_and_prune,
            &with_side_exit("", "element = pick x, i\n require element", exit),
            &with_side_exit(&front, "element = pick elements, i", exit),
        );
    }
}

#[test]
fn a_total_stays_in_the_loop_if_anything_sees_it_on_the_way() {
    let program = |front: &str, source: &str, watch: &str, output: &str| {
        format!(
            "b0(x:9):\n {front}\n jump b1(1, 0)
             b1(i, total):\n term = pick {source}, i\n more = add total, term\n {watch}
               next = add i, 1\n count next, 9, b2, b3
             b2:\n jump b1(next, more)
             b3:\n return {output}"
        )
    };
    for (watch, output) in [("require total", "more"), ("require more", "more"), ("", "total")] {
        let after = program("terms:9 = pick x, [1..9]", "terms", watch, output);
        assert_pass(vectorise_and_prune, &program("", "x", watch, output), &after);
    }
}
