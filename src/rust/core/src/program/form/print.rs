//! Shows a program as text.
//!
//! ```text
//! b0(v0:3, v1:..10):                  inputs: 3 numbers, and up to 10
//!   v2~:3 = multiply v0, [1..3]       `~` marks a rounded value; constants stand in place
//!   v3 = slice v2 {1 0 0}             one number; the parameters are in braces
//!   require v3 else host              the exit that an invalid input counts as
//!   return v2, v1
//! ```
//!
//! Values are numbered as they appear, so programs that do the same print the same.

use super::code::{Block, Code, End, Instruction, Value};
use super::properties::Shape;
use crate::program::exit::Exit;
use crate::program::kernels::number::is_na;
use std::collections::HashMap;
use std::fmt;

/// A constant without a pattern is cut off after this many numbers.
const MOST_SHOWN: usize = 12;

impl fmt::Display for Code {
    fn fmt(&self, text: &mut fmt::Formatter) -> fmt::Result {
        let mut printer = Printer { code: self, numbers: HashMap::new() };
        for value in self.blocks.iter().flat_map(Block::assigned) {
            let next = printer.numbers.len();
            printer.numbers.entry(value).or_insert(next);
        }
        for (at, block) in self.blocks.iter().enumerate() {
            let parameters = block.parameters.iter().map(|&value| printer.declaration(value));
            writeln!(text, "b{at}{}:", in_brackets(parameters))?;
            for instruction in &block.instructions {
                writeln!(text, "  {}", printer.instruction(instruction))?;
            }
            writeln!(text, "  {}", printer.end(&block.end))?;
        }
        Ok(())
    }
}

struct Printer<'a> {
    code: &'a Code,
    numbers: HashMap<Value, usize>,
}

impl Printer<'_> {
    fn name(&self, value: Value) -> String {
        self.numbers.get(&value).map_or("unassigned".to_owned(), |number| format!("v{number}"))
    }

    fn mark(&self, value: Value) -> &'static str {
        if self.code.values[value].rounded { "~" } else { "" }
    }

    fn declaration(&self, value: Value) -> String {
        let shape = match self.code.shape(value) {
            Shape::NUMBER => String::new(),
            Shape { capacity, ragged: true } => format!(":..{capacity}"),
            Shape { capacity, .. } => format!(":{capacity}"),
        };
        format!("{}{}{shape}", self.name(value), self.mark(value))
    }

    fn operand(&self, value: Value) -> String {
        match self.code.constant(value) {
            Some(numbers) => constant(numbers) + self.mark(value),
            None => self.name(value),
        }
    }

    fn operands(&self, values: impl IntoIterator<Item = Value>) -> String {
        Vec::from_iter(values.into_iter().map(|value| self.operand(value))).join(", ")
    }

    fn instruction(&self, instruction: &Instruction) -> String {
        let out = instruction.out.map(|out| self.declaration(out) + " = ").unwrap_or_default();
        let inputs = self.operands(instruction.inputs.iter().copied());
        let mut line = format!("{out}{} {inputs}", instruction.properties().name);
        if let [first, second, third] = instruction.parameters
            && first + second + third > 0
        {
            line += &format!(" {{{first} {second} {third}}}");
        }
        line += &failure(instruction.failure);
        if let Some(tiling) = instruction.tiling {
            line += &format!(" in tiles {} of {}", tiling.run, tiling.length);
        }
        line
    }

    fn end(&self, end: &End) -> String {
        let inputs = self.operands(end.inputs());
        match *end {
            End::Jump { to, ref arguments } => {
                format!("jump b{to}{}", in_brackets(arguments.iter().map(|&at| self.operand(at))))
            }
            End::Branch { yes, no, failure: exit, .. } => {
                format!("branch {inputs}, b{yes}, b{no}{}", failure(exit))
            }
            End::Count { again, done, .. } => format!("count {inputs}, b{again}, b{done}"),
            End::Return(_) => format!("return {inputs}"),
            End::Leave(exit) => format!("leave {}", exit.name()),
        }
    }
}

fn in_brackets(items: impl Iterator<Item = String>) -> String {
    let list = Vec::from_iter(items).join(", ");
    if list.is_empty() { list } else { format!("({list})") }
}

fn failure(exit: Exit) -> String {
    if exit == Exit::Invalid { String::new() } else { format!(" else {}", exit.name()) }
}

fn number(x: f64) -> String {
    match x.abs() {
        _ if is_na(x) => "NA".to_owned(),
        0.0 | 1e-4..1e9 => format!("{x}"),
        _ => format!("{x:e}"),
    }
}

/// `2`, `[1..40]`, `[0 1]*20` or `[3 1 4]`.
fn constant(numbers: &[f64]) -> String {
    let list = |part: &[f64]| Vec::from_iter(part.iter().map(|&x| number(x))).join(" ");
    let repeats_after = |&period: &usize| {
        numbers.len().is_multiple_of(period)
            && numbers.iter().zip(&numbers[period..]).all(|(x, y)| x.to_bits() == y.to_bits())
    };
    match *numbers {
        [only] => number(only),
        [first, _, .., last] if numbers.windows(2).all(|pair| pair[1] == pair[0] + 1.0) => {
            format!("[{}..{}]", number(first), number(last))
        }
        _ => match (1..=MOST_SHOWN.min(numbers.len() / 2)).find(repeats_after) {
            Some(period) => format!("[{}]*{}", list(&numbers[..period]), numbers.len() / period),
            None if numbers.len() <= MOST_SHOWN => format!("[{}]", list(numbers)),
            None => format!("[{} and {} more]", list(&numbers[..3]), numbers.len() - 3),
        },
    }
}
