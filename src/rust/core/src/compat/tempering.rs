//! Serial and parallel tempering, as `mcmc::temper` runs them.
//!
//! Serial tempering has one point, which jumps between components. Parallel tempering has a point
//! in each component, and swaps them.

use super::decision::{Decision, decide};
use super::proposal::Scale;
use super::target::{Height, Target};
use crate::density::{NativeFunction, StateFunction};
use crate::random::HostRandom;
use crate::run::chain::Sampler;
use crate::{Error, Result};

/// One distribution of the ladder.
pub struct Component<'a> {
    pub scale: Scale<'a>,
    /// Counted from 0. Not empty, if the chain can be in this component.
    pub neighbors: Vec<usize>,
}

/// One step, as `debug = TRUE` reports it.
pub struct Step<'a> {
    /// The whole state before the step.
    pub state: &'a [f64],
    pub from: usize,
    /// The other component of a jump or a swap.
    pub to: Option<usize>,
    /// The uniforms that chose the kind of step, `from` and `to`, where they were needed.
    pub uniforms: [Option<f64>; 3],
    /// The point in `from`.
    pub current: &'a [f64],
    /// The point proposed or, for a swap, the point in `to`.
    pub proposal: &'a [f64],
    /// Left from an earlier step if there is a `to`.
    pub normals: &'a [f64],
    pub decision: Decision,
}

pub trait Observer {
    fn step(&mut self, step: Step);
    /// Serial tempering was in this component at an output.
    fn visit(&mut self, component: usize);
    fn end_batch(&mut self, batch: usize);
}

#[derive(Clone)]
struct Point {
    /// The density's argument: the component, counted from 1, and then the coordinates.
    state: Vec<f64>,
    height: Height,
}

impl Point {
    fn component(&self) -> usize {
        self.state[0] as usize - 1
    }

    fn evaluate<F: StateFunction>(&mut self, target: &mut Target<F>) -> Result<()> {
        self.height = target.height(&self.state)?;
        Ok(())
    }

    /// Becomes the coordinates of `other` in another component.
    fn carry(&mut self, other: &Self, component: usize) {
        self.state.copy_from_slice(&other.state);
        self.state[0] = (component + 1) as f64;
    }
}

/// Accepts or rejects by `log_ratio`, a function of the log densities of `points`.
/// Unlike `metrop`, `temper` draws a uniform for a ratio of -Inf, and none for a ratio of 0.
#[inline]
fn judge<F: StateFunction, const N: usize>(
    target: &mut Target<F>,
    random: &mut impl HostRandom,
    mut points: [&mut Point; N],
    log_ratio: impl Fn([f64; N]) -> f64,
) -> Result<Decision> {
    let mut tolerance: f64 = points.iter().map(|point| target.tolerance(point.height)).sum();
    let mut ratio = log_ratio(points.each_ref().map(|point| point.height.value));
    let mut settle = || {
        let mut exact = [0.0; N];
        for (value, point) in exact.iter_mut().zip(&mut points) {
            *value = target.settle(&mut point.height, &point.state)?;
        }
        Ok(log_ratio(exact))
    };
    if ratio.abs() < tolerance {
        (ratio, tolerance) = (settle()?, 0.0);
    }
    if ratio >= 0.0 {
        Ok(Decision { accepted: true, log_ratio: ratio, uniform: None })
    } else if ratio == f64::NEG_INFINITY {
        Ok(Decision { accepted: false, log_ratio: ratio, uniform: Some(random.uniform()?) })
    } else {
        decide(ratio, tolerance, random, settle)
    }
}

/// One of `count` positions, and the uniform that chose it.
#[inline]
fn choose(random: &mut impl HostRandom, count: usize) -> Result<(usize, f64)> {
    let uniform = random.uniform()?;
    Ok((((count as f64 * uniform) as usize).min(count - 1), uniform))
}

/// The user's `outfun`. Unlike `metrop`'s, it may give NA, as for components of no interest.
struct Outfun<F> {
    function: NativeFunction<F>,
    value: Vec<f64>,
}

impl<F: StateFunction> Outfun<F> {
    fn update(&mut self, state: &[f64]) -> Result<()> {
        let (value, columns) = (self.function.evaluate(state)?, self.value.len());
        if value.len() != columns {
            let problem = format!("The length of `outfun` went from {columns} to {}", value.len());
            return Err(Error::at_state(problem, state));
        }
        self.value.copy_from_slice(value);
        Ok(())
    }
}

pub struct Tempering<'a, F, R, O> {
    target: Target<F>,
    outfun: Option<Outfun<F>>,
    components: &'a [Component<'a>],
    log_neighbor_counts: Vec<f64>,
    parallel: bool,
    random: R,
    observer: &'a mut O,
    points: Vec<Point>,
    proposals: [Point; 2],
    normals: Vec<f64>,
    /// As R has it: the one point, or a column-major matrix with a row for each component.
    state: Vec<f64>,
    moved_since_output: bool,
}

impl<'a, F: StateFunction, R: HostRandom, O: Observer> Tempering<'a, F, R, O> {
    pub fn new(
        mut target: Target<F>,
        outfun: Option<NativeFunction<F>>,
        components: &'a [Component<'a>],
        parallel: bool,
        random: R,
        observer: &'a mut O,
        initial: &[f64],
    ) -> Result<Self> {
        let row = |i: usize| {
            let coordinates = initial[i..].iter().copied().step_by(components.len());
            std::iter::once((i + 1) as f64).chain(coordinates).collect()
        };
        let starts: Vec<Vec<f64>> =
            if parallel { (0..components.len()).map(row).collect() } else { vec![initial.into()] };
        let start = |state: Vec<f64>| Ok(Point { height: target.initial_height(&state)?, state });
        let points: Vec<Point> = starts.into_iter().map(start).collect::<Result<_>>()?;
        let first_output = |mut function: NativeFunction<F>| {
            Ok(Outfun { value: function.evaluate(initial)?.to_vec(), function })
        };
        Ok(Self {
            target,
            outfun: outfun.map(first_output).transpose()?,
            components,
            log_neighbor_counts: components
                .iter()
                .map(|c| (c.neighbors.len() as f64).ln())
                .collect(),
            parallel,
            random,
            observer,
            proposals: [points[0].clone(), points[0].clone()],
            normals: vec![0.0; points[0].state.len() - 1],
            points,
            state: initial.to_vec(),
            moved_since_output: false,
        })
    }

    pub fn columns(&self) -> usize {
        self.last_output().len()
    }

    pub fn target(&self) -> &Target<F> {
        &self.target
    }

    /// The last state, once the compiled functions have been checked there.
    pub fn finish(mut self) -> Result<Vec<f64>> {
        for point in &self.points {
            self.target.check(&point.state)?;
        }
        if let Some(outfun) = &mut self.outfun {
            outfun.function.check(&self.state)?;
        }
        Ok(self.state)
    }

    fn last_output(&self) -> &[f64] {
        match &self.outfun {
            Some(outfun) => &outfun.value,
            None if self.parallel => &self.state,
            None => &self.state[1..],
        }
    }

    fn walk(&mut self, at: usize) -> Result<Decision> {
        let Self { target, random, proposals: [new, _], .. } = self;
        let old = &mut self.points[at];
        new.state[0] = old.state[0];
        let scale = &self.components[old.component()].scale;
        scale.propose(random, &old.state[1..], &mut self.normals, &mut new.state[1..])?;
        new.evaluate(target)?;
        judge(target, random, [new, old], |[new, old]| new - old)
    }

    fn jump(&mut self, from: usize, to: usize) -> Result<Decision> {
        let Self { target, random, proposals: [new, _], log_neighbor_counts: counts, .. } = self;
        let old = &mut self.points[0];
        new.carry(old, to);
        new.evaluate(target)?;
        judge(target, random, [new, old], |[new, old]| new - old + counts[from] - counts[to])
    }

    fn swap(&mut self, from: usize, to: usize) -> Result<Decision> {
        let Self { target, random, proposals: [new_to, new_from], points, .. } = self;
        new_to.carry(&points[from], to);
        new_to.evaluate(target)?;
        new_from.carry(&points[to], from);
        new_from.evaluate(target)?;
        let log_ratio = |[a, b, c, d]: [f64; 4]| a + b - c - d;
        if let Ok([old_to, old_from]) = points.get_disjoint_mut([to, from]) {
            judge(target, random, [new_to, new_from, old_to, old_from], log_ratio)
        } else {
            // A component may be its own neighbor.
            let terms = [new_to, new_from, &mut points[to]];
            judge(target, random, terms, |[a, b, old]| log_ratio([a, b, old, old]))
        }
    }

    fn adopt(&mut self, proposal: usize) {
        let at = if self.parallel { self.proposals[proposal].component() } else { 0 };
        std::mem::swap(&mut self.points[at], &mut self.proposals[proposal]);
        let point = &self.points[at].state;
        if self.parallel {
            let row = self.state[at..].iter_mut().step_by(self.points.len());
            row.zip(&point[1..]).for_each(|(entry, value)| *entry = *value);
        } else {
            self.state.copy_from_slice(point);
        }
        self.moved_since_output = true;
    }
}

impl<F: StateFunction, R: HostRandom, O: Observer> Sampler for Tempering<'_, F, R, O> {
    fn step(&mut self) -> Result<()> {
        let kind = self.random.uniform()?;
        let chosen =
            self.parallel.then(|| choose(&mut self.random, self.points.len())).transpose()?;
        let at = chosen.map_or(0, |(position, _)| position);
        let from = self.points[at].component();
        let neighbors = &self.components[from].neighbors;
        let other = (kind >= 0.5).then(|| choose(&mut self.random, neighbors.len())).transpose()?;
        let to = other.map(|(position, _)| neighbors[position]);
        let partner = to.filter(|_| self.parallel);

        let decision = match to {
            None => self.walk(at)?,
            Some(to) if self.parallel => self.swap(from, to)?,
            Some(to) => self.jump(from, to)?,
        };
        self.observer.step(Step {
            state: &self.state,
            from,
            to,
            uniforms: [Some(kind), chosen.map(|(_, u)| u), other.map(|(_, u)| u)],
            current: &self.points[at].state,
            proposal: &partner.map_or(&self.proposals[0], |to| &self.points[to]).state,
            normals: &self.normals,
            decision,
        });
        if decision.accepted {
            self.adopt(0);
            if partner.is_some() {
                self.adopt(1);
            }
        }
        Ok(())
    }

    fn output(&mut self) -> Result<&[f64]> {
        if !self.parallel {
            self.observer.visit(self.points[0].component());
        }
        // A compiled function is pure. One in R may draw random numbers or count its calls.
        if let Some(outfun) = &mut self.outfun
            && (std::mem::take(&mut self.moved_since_output) || !outfun.function.is_compiled())
        {
            outfun.update(&self.state)?;
        }
        Ok(self.last_output())
    }

    fn end_row(&mut self, row: usize) {
        self.observer.end_batch(row);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives its uniforms in turn, and normals of 1.
    struct Scripted(std::vec::IntoIter<f64>);

    impl HostRandom for Scripted {
        fn fill_with_normals(&mut self, out: &mut [f64]) -> Result<()> {
            out.fill(1.0);
            Ok(())
        }

        fn uniform(&mut self) -> Result<f64> {
            self.0.next().ok_or(Error::Stopped)
        }
    }

    /// The log density -i x.
    struct Slope([f64; 1]);

    impl StateFunction for Slope {
        fn evaluate_for(&mut self, _: crate::density::Purpose, state: &[f64]) -> Result<&[f64]> {
            self.0 = [-state[0] * state[1]];
            Ok(&self.0)
        }
    }

    impl Observer for Vec<f64> {
        fn step(&mut self, step: Step) {
            self.push(step.decision.log_ratio);
        }

        fn visit(&mut self, _: usize) {}

        fn end_batch(&mut self, _: usize) {}
    }

    /// The log ratio of one step on a ladder of three, and the state after it.
    fn one_step(parallel: bool, initial: &[f64], uniforms: Vec<f64>) -> (f64, Vec<f64>) {
        let ladder = [(1.0, vec![1]), (0.5, vec![0, 2]), (4.0, vec![1])]
            .map(|(scale, neighbors)| Component { scale: Scale::Scalar(scale), neighbors });
        let target = Target::new(NativeFunction::new(None, Slope([0.0])).unwrap(), None);
        let (random, mut ratios) = (Scripted(uniforms.into_iter()), Vec::new());
        let mut chain =
            Tempering::new(target, None, &ladder, parallel, random, &mut ratios, initial).unwrap();
        chain.step().unwrap();
        let state = chain.finish().unwrap();
        (ratios[0], state)
    }

    #[test]
    fn a_walk_uses_the_scale_of_its_component() {
        assert_eq!(one_step(false, &[2.0, 0.0], vec![0.1, 0.3]), (-1.0, vec![2.0, 0.5]));
        assert_eq!(one_step(false, &[2.0, 0.0], vec![0.1, 0.4]), (-1.0, vec![2.0, 0.0]));
    }

    #[test]
    fn a_jump_corrects_for_the_numbers_of_neighbors() {
        assert_eq!(one_step(false, &[2.0, 0.0], vec![0.9, 0.9]), (2f64.ln(), vec![3.0, 0.0]));
    }

    #[test]
    fn a_swap_exchanges_two_rows() {
        let swapped = one_step(true, &[7.0, 1.0, 5.0], vec![0.9, 0.5, 0.9]);
        assert_eq!(swapped, (4.0, vec![7.0, 5.0, 1.0]));
    }
}
