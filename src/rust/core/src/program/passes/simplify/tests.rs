use super::simplify;
use crate::program::form::code::Code;
use crate::program::form::parse::{assert_pass, assert_unchanged};
use crate::program::passes::prune::prune;

/// A rule leaves the instructions that it has looked through for `prune`.
fn simplify_and_prune(code: &mut Code) {
    simplify(code);
    prune(code);
}

/// Each side is the lines of a block that takes `x` and `s`, and returns `y`.
#[track_caller]
fn assert_rule(before: &[&str], after: &[&str]) {
    let program = |lines: &[&str]| format!("b0(x:40, s):\n{}\nreturn y", lines.join("\n"));
    assert_pass(simplify_and_prune, &program(before), &program(after));
}

#[test]
fn a_term_is_shared_only_with_one_on_every_path_to_it() {
    let program = |in_arm: &str, given: &str| {
        format!(
            "b0(x):\n early = exp x\n branch x, b1, b2
             b1:\n {in_arm}\n one_sided = sin x\n jump b3({given})
             b2:\n jump b3(x)
             b3(joined):\n late = sin x\n return joined, late"
        )
    };
    assert_pass(simplify, &program("again = exp x", "again"), &program("", "early"));
}

#[test]
fn constants_are_worked_out_unless_r_would_warn_or_stop() {
    let before = ["a = add 1, 2", "require a", "b = cube a", "c = negate b", "y = multiply s, c"];
    assert_rule(&before, &["y = multiply s, -27~"]);
    assert_unchanged(simplify, "b0:\n y = sqrt -1\n require 0\n return y");
}

#[test]
fn idioms_become_cheaper_operations() {
    assert_rule(&["a:40 = divide x, 1", "y:40 = power a, 2"], &["y:40 = multiply x, x"]);
    assert_rule(&["y:3 = pick x, [4..6]"], &["y:3 = slice x {3}"]);
    assert_rule(&["e = exp s", "y = log e"], &["y = log_exp s"]);
    assert_rule(
        &["e:40 = exp x", "l:40 = log1p e", "y:40 = subtract x, l"],
        &[
            "excess:40 = softplus_excess x",
            "require_within x, -708, 708",
            "reflected:40 = softplus_of_negative x, excess",
            "y:40 = negate reflected",
        ],
    );
}

#[test]
fn a_sum_is_taken_before_the_last_steps() {
    assert_rule(
        &["l:40 = log x", "t:40 = multiply l, s", "y = sum t"],
        &["size = abs s", "require_within size, 0, 1e150", "l = sum_of_log x", "y = multiply l, s"],
    );
    assert_rule(
        &["q:40 = multiply x, x", "density~:40 = subtract s, q", "y = sum density"],
        &["n = multiply s, 40", "q = dot x, x", "y = subtract n, q"],
    );
    let may_cancel = ["d:40 = subtract x, s", "y = sum d"];
    assert_rule(&may_cancel, &may_cancel);
}

#[test]
fn two_sides_take_one_logarithm() {
    assert_rule(
        &[
            "q:40 = subtract 1, x",
            "log_p:40 = log x",
            "log_q:40 = log q",
            "ones:40 = multiply [1 0]*20, log_p",
            "zeros:40 = multiply [0 1]*20, log_q",
            "y:40 = add ones, zeros",
        ],
        &[
            "q:40 = subtract 1, x",
            "chosen:40 = select [1 0]*20, x, q",
            "y:40 = log chosen",
            "require_within x, 1e-299, 1e299",
            "require_within q, 1e-299, 1e299",
        ],
    );
}
