use super::*;
use crate::program::form::parse::assert_pass;
use crate::program::passes::prune::prune;

fn guard_and_prune(code: &mut Code) {
    guard_decisions(code);
    prune(code);
}

#[test]
fn only_a_comparison_that_rounding_could_turn_is_guarded() {
    let program = |guard: &str| {
        format!(
            "b0(p:2):
               e:2 = exp p
               most = max p
               {guard}
               a:2 = equal e, 1
               b:2 = less e, 0
               c = equal most, 1
               return a, b, c"
        )
    };
    assert_pass(guard_and_prune, &program(""), &program("require_apart e, 1 {13}"));
}

#[test]
fn a_sign_is_guarded_by_the_size_of_what_cancelled() {
    let program = |slack: &str, guard: &str| {
        format!("b0(x:3):\n total = sum x\n {slack}\n {guard}\n a = less 0, total\n return a")
    };
    let slack = "sizes:3 = abs x else inexact\n slack = sum sizes else inexact";
    let guarded = program(slack, "require_apart 0, total, slack {13}");
    assert_pass(guard_and_prune, &program("", ""), &guarded);
}

#[test]
fn a_rounded_subscript_is_kept_off_the_whole_numbers() {
    let program =
        |guard: &str| format!("b0(x:8, y:9):\n k:8 = exp x\n {guard}\n z:8 = pick y, k\n return z");
    let guard = "nearest:8 = round k else inexact\n require_apart k, nearest {13}";
    assert_pass(guard_and_prune, &program(""), &program(guard));
}

#[test]
fn only_a_difference_of_probabilities_that_is_logged_is_guarded() {
    let program = |guard: &str| {
        format!(
            "b0(x):
               p = gamma_cdf x, 2 {{1}}
               {guard}
               tail = subtract 1, p
               half = divide tail, 2
               logged = log half
               plain = subtract 2, p
               return logged, plain"
        )
    };
    assert_pass(guard_tail_differences, &program(""), &program("require_apart 1, p {9}"));
}
