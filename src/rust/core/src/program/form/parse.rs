//! Reads the printer's text, with any names for the values, so that tests can be written in it.

use super::code::{Block, Code, End, Instruction, Value};
use super::operation::Op;
use super::properties::Shape;
use super::verify::verify;
use crate::program::exit::Exit;
use crate::program::kernels::number::NA;
use std::collections::HashMap;

/// Asserts that `pass` turns one sound program into another.
#[track_caller]
pub fn assert_pass<T>(pass: impl Fn(&mut Code) -> T, before: &str, after: &str) {
    let mut code = parse(before);
    assert_eq!(verify(&code), Ok(()), "before");
    pass(&mut code);
    assert_eq!(verify(&code), Ok(()), "after\n{code}");
    assert_prints_as(&code, after);
}

#[track_caller]
pub fn assert_unchanged<T>(pass: impl Fn(&mut Code) -> T, text: &str) {
    assert_pass(pass, text, text);
}

#[track_caller]
pub fn assert_prints_as(code: &Code, text: &str) {
    let (found, expected) = (code.to_string(), parse(text).to_string());
    assert!(found == expected, "found\n{found}\nexpected\n{expected}");
}

pub fn parse(text: &str) -> Code {
    let mut parser = Parser::default();
    text.lines().map(str::trim).filter(|line| !line.is_empty()).for_each(|line| parser.line(line));
    parser.code
}

#[derive(Default)]
struct Parser<'a> {
    code: Code,
    names: HashMap<&'a str, Value>,
}

impl<'a> Parser<'a> {
    fn line(&mut self, line: &'a str) {
        if line.starts_with('b') && line.as_bytes()[1].is_ascii_digit() {
            let (label, list) = call(line.trim_end_matches(':'));
            assert_eq!(label, self.code.blocks.len(), "blocks are numbered in order");
            let parameters = items(list).map(|item| self.declare(item)).collect();
            return self
                .code
                .blocks
                .push(Block { parameters, ..Block::ending_in(End::Leave(Exit::Host)) });
        }
        let (line, tiling) = split_off(line, " in tiles ");
        let (line, failure) = split_off(line, " else ");
        let (line, parameters) = split_off(line, " {");
        let (out, line) = line.split_once(" = ").map_or((None, line), |(x, y)| (Some(x), y));
        let (word, list) = line.split_once(' ').unwrap_or((line, ""));
        let failure = failure.map_or(Exit::Invalid, exit);
        let at = self.code.blocks.len() - 1;
        let Some(op) = Op::named(word) else {
            return self.code.blocks[at].end = self.end(word, list, failure);
        };
        let (out, inputs) = (out.map(|out| self.declare(out)), self.operands(list));
        let mut instruction = Instruction { failure, ..Instruction::new(op, out, &inputs) };
        let parameters = parameters.iter().flat_map(|list| list.trim_end_matches('}').split(' '));
        instruction.parameters.iter_mut().zip(parameters).for_each(|(x, text)| *x = whole(text));
        instruction.tiling = tiling
            .and_then(|text| text.split_once(" of "))
            .map(|(run, length)| super::code::Tiling { run: whole(run), length: whole(length) });
        self.code.blocks[at].instructions.push(instruction);
    }

    fn end(&mut self, word: &str, list: &'a str, failure: Exit) -> End {
        let block = |text| call(text).0;
        match (word, &items(list).collect::<Vec<_>>()[..]) {
            ("jump", _) => End::Jump { to: block(list), arguments: self.operands(call(list).1) },
            ("branch", &[test, yes, no]) => {
                End::Branch { test: self.operand(test), yes: block(yes), no: block(no), failure }
            }
            ("count", &[next, last, again, done]) => {
                let (next, last) = (self.operand(next), self.operand(last));
                End::Count { next, last, again: block(again), done: block(done) }
            }
            ("return", _) => End::Return(self.operands(list)),
            ("leave", _) => End::Leave(exit(list)),
            _ => panic!("cannot read `{word} {list}`"),
        }
    }

    fn declare(&mut self, text: &'a str) -> Value {
        let (name, shape) = split_off(text, ":");
        let value = self.operand(name.trim_end_matches('~'));
        self.code.values[value].rounded = name.ends_with('~');
        self.code.values[value].shape = match shape.map(|shape| (shape, shape.strip_prefix(".."))) {
            Some((_, Some(capacity))) => Shape::ragged(whole(capacity)),
            Some((length, None)) => Shape::fixed(whole(length)),
            None => Shape::NUMBER,
        };
        value
    }

    fn operands(&mut self, list: &'a str) -> Vec<Value> {
        items(list).map(|item| self.operand(item)).collect()
    }

    fn operand(&mut self, text: &'a str) -> Value {
        let Some(numbers) = constant(text.trim_end_matches('~')) else {
            return *self
                .names
                .entry(text)
                .or_insert_with(|| self.code.add_variable(Shape::NUMBER));
        };
        let value = self.code.add_constant(numbers);
        self.code.values[value].rounded = text.ends_with('~');
        value
    }
}

fn split_off<'a>(text: &'a str, mark: &str) -> (&'a str, Option<&'a str>) {
    text.split_once(mark).map_or((text, None), |(before, after)| (before, Some(after)))
}

/// The number and the list of `b2(x, y)`.
fn call(text: &str) -> (usize, &str) {
    let (label, list) = split_off(text, "(");
    (whole(&label[1..]), list.unwrap_or("").trim_end_matches(')'))
}

fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split(", ").filter(|item| !item.is_empty())
}

fn whole(text: &str) -> usize {
    text.parse().unwrap()
}

fn exit(name: &str) -> Exit {
    Exit::ALL.into_iter().find(|exit| exit.name() == name).unwrap()
}

fn constant(text: &str) -> Option<Vec<f64>> {
    let number = |text: &str| if text == "NA" { Some(NA) } else { text.parse().ok() };
    let Some(list) = text.strip_prefix('[') else { return Some(vec![number(text)?]) };
    let (list, times) = split_off(list, "]*");
    let list = list.trim_end_matches(']');
    if let Some((first, last)) = list.split_once("..") {
        return Some((whole(first)..=whole(last)).map(|x| x as f64).collect());
    }
    let numbers: Vec<f64> = list.split_whitespace().map(number).collect::<Option<_>>()?;
    Some(numbers.repeat(times.map_or(1, whole)))
}

#[test]
fn the_printer_shows_all_that_was_read() {
    let text = "\
b0(v0:3, v1:..10):
  v2~:3 = multiply v0, [1..3]
  v3 = slice v2 {1 0 0}
  require_within v3, -inf, 1e-290~ else host
  v4:40 = add [0 NA]*20, [0.5 -2] in tiles 1 of 40
  branch v3, b1, b4 else inexact
b1:
  jump b2(1)
b2(v5):
  count v5, 7, b3, b5
b3:
  jump b2(v5)
b4:
  leave capacity
b5:
  return v2, v1
";
    assert_eq!(parse(text).to_string(), text);
}
