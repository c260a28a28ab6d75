//! Functions and guards of single numbers, each with the bits of its kernel.

use super::places::as_whole;
use super::writer::Number::{self, Constant, Float, Truth, Whole};
use super::writer::Writer;
use crate::program::form::operation::Op;
use crate::simd::lane::EXP_RANGE;
use cranelift_codegen::ir::InstBuilder;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::F64;

const ZERO: Number = Constant(0.0);

impl Writer<'_> {
    /// For an operation that has a form for numbers. Most call that.
    pub fn formula(&mut self, op: Op, x: Number, y: Number) -> Number {
        self.on_whole_numbers(op, x, y)
            .or_else(|| self.logical(op, x, y))
            .or_else(|| self.arithmetic(op, x, y))
            .unwrap_or_else(|| {
                let formula = op.properties().kernel.on_numbers.expect("it is a formula");
                let arguments = [x, y].map(|number| self.float(number));
                let result = Float(self.call(formula.function as *const (), F64, &arguments));
                if !formula.is_plain {
                    self.refuse_nan(result);
                }
                result
            })
    }

    fn on_whole_numbers(&mut self, op: Op, x: Number, y: Number) -> Option<Number> {
        let relation = match (op, x, y) {
            (Op::Add | Op::Subtract, Whole(x), Constant(y)) => {
                let step = if op == Op::Add { as_whole(y)? } else { -as_whole(y)? };
                return Some(Whole(self.b.ins().iadd_imm(x, step)));
            }
            (Op::Less, ..) => IntCC::SignedLessThan,
            (Op::LessEqual, ..) => IntCC::SignedLessThanOrEqual,
            (Op::Equal, ..) => IntCC::Equal,
            (Op::NotEqual, ..) => IntCC::NotEqual,
            _ => return None,
        };
        let (x, y) = (self.whole(x)?, self.whole(y)?);
        Some(Truth(self.b.ins().icmp(relation, x, y)))
    }

    fn logical(&mut self, op: Op, x: Number, y: Number) -> Option<Number> {
        let mut compare = |relation| {
            self.refuse_nan(x);
            self.refuse_nan(y);
            self.test(relation, x, y)
        };
        Some(Truth(match op {
            Op::Less => compare(FloatCC::LessThan),
            Op::LessEqual => compare(FloatCC::LessThanOrEqual),
            Op::Equal => compare(FloatCC::Equal),
            Op::NotEqual => compare(FloatCC::NotEqual),
            Op::And | Op::Or => {
                let (x, y) = (self.truth(x), self.truth(y));
                if op == Op::And { self.b.ins().band(x, y) } else { self.b.ins().bor(x, y) }
            }
            Op::Not => {
                let x = self.truth(x);
                self.b.ins().bxor_imm(x, 1)
            }
            Op::IsNa if matches!(x, Truth(_) | Whole(_)) => return Some(ZERO),
            Op::IsNa => self.test(FloatCC::Unordered, x, x),
            Op::IsFinite => {
                let size = self.size(x);
                self.test(FloatCC::LessThan, size, Constant(f64::INFINITY))
            }
            _ => return None,
        }))
    }

    fn arithmetic(&mut self, op: Op, first: Number, second: Number) -> Option<Number> {
        let (x, y) = (self.float(first), self.float(second));
        Some(Float(match op {
            Op::Add => self.b.ins().fadd(x, y),
            Op::Subtract => self.b.ins().fsub(x, y),
            Op::Multiply => self.b.ins().fmul(x, y),
            Op::Divide => self.b.ins().fdiv(x, y),
            Op::Negate => self.b.ins().fneg(x),
            Op::Abs => self.b.ins().fabs(x),
            Op::Sqrt => {
                let is_real = self.test(FloatCC::GreaterThanOrEqual, first, ZERO);
                self.refuse_unless(is_real);
                self.b.ins().sqrt(x)
            }
            Op::LogExp => {
                self.refuse_nan(first);
                self.require_within(first, Constant(-EXP_RANGE), Constant(EXP_RANGE));
                x
            }
            Op::Times => return Some(self.times(first, second)),
            Op::Share => {
                let (is_usual, quotient) = (self.is_nonzero(first), self.b.ins().fdiv(x, y));
                return Some(self.either(is_usual, quotient, |w| w.float(ZERO)));
            }
            Op::Greater | Op::Lesser => {
                self.refuse_nan(second);
                let order =
                    if op == Op::Greater { FloatCC::GreaterThan } else { FloatCC::LessThan };
                let is_second = self.b.ins().fcmp(order, y, x);
                self.b.ins().select(is_second, y, x)
            }
            Op::IfTrue => return Some(self.choose(second, first, ZERO)),
            Op::IfFalse => return Some(self.choose(second, ZERO, first)),
            Op::Signed => {
                let is_negative = self.test(FloatCC::LessThan, second, ZERO);
                let negated = self.b.ins().fneg(x);
                self.b.ins().select(is_negative, negated, x)
            }
            _ => return None,
        }))
    }

    /// Only a product that is zero or NaN needs a look at its factors.
    fn times(&mut self, first: Number, second: Number) -> Number {
        let (x, y) = (self.float(first), self.float(second));
        let product = self.b.ins().fmul(x, y);
        let size = self.size(Float(product));
        let is_usual = self.test(FloatCC::GreaterThan, size, ZERO);
        self.either(is_usual, product, |w| {
            let [x, y] = [first, second].map(|factor| w.is_nonzero(factor));
            let (has_no_zero, zero) = (w.b.ins().band(x, y), w.float(ZERO));
            w.b.ins().select(has_no_zero, product, zero)
        })
    }

    /// `x * y + sum`, rounded as the kernels of the plan's level round it.
    pub fn multiply_add(&mut self, x: Number, y: Number, sum: Number) -> Number {
        if !self.plan.level.has_fma() {
            let product = self.formula(Op::Multiply, x, y);
            return self.formula(Op::Add, product, sum);
        }
        let [x, y, sum] = [x, y, sum].map(|number| self.float(number));
        Float(self.b.ins().fma(x, y, sum))
    }

    pub fn choose(&mut self, test: Number, yes: Number, no: Number) -> Number {
        let (test, yes, no) = (self.truth(test), self.float(yes), self.float(no));
        Float(self.b.ins().select(test, yes, no))
    }

    pub fn require(&mut self, test: Number) {
        let holds = self.is_nonzero(test);
        self.refuse_unless(holds);
    }

    pub fn require_within(&mut self, x: Number, least: Number, most: Number) {
        for (low, high) in [(x, least), (most, x)] {
            let is_outside = self.test(FloatCC::LessThan, low, high);
            self.refuse_if(is_outside);
        }
    }

    pub fn require_finite(&mut self, x: Number) -> Number {
        let is_finite = self.formula(Op::IsFinite, x, x);
        self.require(is_finite);
        x
    }

    /// Refuses numbers that are close, and any NaN.
    pub fn require_apart(&mut self, share: f64, [x, y, slack]: [Number; 3]) {
        let (gap, size) = (self.formula(Op::Subtract, x, y), self.size(y));
        let (gap, reach) = (self.size(gap), self.formula(Op::Add, size, slack));
        let least = self.formula(Op::Multiply, Constant(share), reach);
        let is_apart = self.test(FloatCC::GreaterThanOrEqual, gap, least);
        self.refuse_unless(is_apart);
    }

    /// Refuses what may overflow as R's integer, and minus zero.
    pub fn require_like_integer(&mut self, x: Number) {
        let most = f64::from(i32::MAX);
        self.require_within(x, Constant(-most), Constant(most));
        if self.whole(x).is_none() {
            let (value, plain) = (self.float(x), cranelift_codegen::ir::MemFlags::new());
            let bits = self.b.ins().bitcast(cranelift_codegen::ir::types::I64, plain, value);
            let is_minus_zero = self.b.ins().icmp_imm(IntCC::Equal, bits, i64::MIN);
            self.refuse_if(is_minus_zero);
        }
    }
}
