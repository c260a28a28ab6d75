//! One transition: a path that doubles until it turns back, and a point drawn from it in proportion
//! to its density (Betancourt 2017, arXiv 1701.02434, appendix A).

use super::hamiltonian::{LARGEST_ERROR, Landscape, Particle, Place};
use super::metric::Metric;
use crate::sampler::report::Report;
use crate::simd::{Level, dot};
use crate::{Result, vectorize};
use std::mem::swap;

/// Some consecutive points, by their first and last momenta and the sum of all.
struct Stretch {
    first: Vec<f64>,
    last: Vec<f64>,
    sum: Vec<f64>,
    /// One point has only `first` filled in.
    is_point: bool,
}

impl Stretch {
    fn new(size: usize) -> Self {
        Self { first: vec![0.0; size], last: vec![0.0; size], sum: vec![0.0; size], is_point: true }
    }

    fn begin(&mut self, momentum: &[f64]) {
        self.first.copy_from_slice(momentum);
        self.is_point = true;
    }

    fn reverse(&mut self) {
        if !self.is_point {
            swap(&mut self.first, &mut self.last);
        }
    }

    /// Adds `next`, which is as long, and says whether the two go on without a U-turn. Each is also
    /// tried with the nearest point of the other, since a whole orbit would pass for no turn.
    fn join(&mut self, next: &mut Self) -> bool {
        vectorize!(Level::best(), FMA => {
            if std::mem::replace(&mut self.is_point, false) {
                self.sum.copy_from_slice(&self.first);
                swap(&mut self.last, &mut next.first);
                add(&mut self.sum, &self.last);
            } else {
                if !(goes_on::<FMA>(&self.sum, &next.first, &self.first)
                    && goes_on::<FMA>(&next.sum, &self.last, &next.last))
                {
                    return false;
                }
                swap(&mut self.last, &mut next.last);
                add(&mut self.sum, &next.sum);
            }
            dot::<FMA>(&self.sum, &self.first) > 0.0 && dot::<FMA>(&self.sum, &self.last) > 0.0
        })
    }
}

/// Whether a stretch with this `sum` and this `far` end makes no U-turn with one point `beyond` it.
#[inline(always)]
fn goes_on<const FMA: bool>(sum: &[f64], beyond: &[f64], far: &[f64]) -> bool {
    dot::<FMA>(sum, far) + dot::<FMA>(beyond, far) > 0.0
        && dot::<FMA>(sum, beyond) + dot::<FMA>(beyond, beyond) > 0.0
}

#[inline(always)]
fn add(sum: &mut [f64], more: &[f64]) {
    sum.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
}

/// A sum of weights, as `sum * exp(log_unit)`. The unit is 1 unless that would overflow or vanish,
/// so that most points need no exponential or logarithm beyond their own weight.
#[derive(Clone, Copy)]
struct Weight {
    sum: f64,
    log_unit: f64,
}

impl Weight {
    const ONE: Self = Self { sum: 1.0, log_unit: 0.0 };

    fn from_log(log_weight: f64) -> Self {
        if log_weight.abs() < 300.0 {
            Self { sum: log_weight.exp(), log_unit: 0.0 }
        } else {
            Self { sum: 1.0, log_unit: log_weight }
        }
    }

    fn in_unit(self, log_unit: f64) -> f64 {
        if self.log_unit == log_unit {
            self.sum
        } else {
            self.sum * (self.log_unit - log_unit).exp()
        }
    }

    fn plus(self, other: Self) -> Self {
        let log_unit = self.log_unit.max(other.log_unit);
        Self { sum: self.in_unit(log_unit) + other.in_unit(log_unit), log_unit }
    }

    fn over(self, other: Self) -> f64 {
        self.in_unit(other.log_unit) / other.sum
    }
}

/// What steers a transition.
pub struct Course<'a> {
    pub metric: &'a Metric,
    pub step_size: f64,
    pub max_depth: u32,
}

/// The room for a transition, which allocates nothing.
pub struct Trajectory {
    /// The earliest point and the latest.
    ends: [Particle; 2],
    first_energy: f64,
    /// The whole path so far, and then the finished halves of the doubling under way.
    stretches: Vec<Stretch>,
    /// The draw from that doubling, and its energy.
    candidate: (Place, f64),
    chosen: (Place, f64),
}

impl Trajectory {
    pub fn new(size: usize, max_depth: u32) -> Self {
        Self {
            ends: [Particle::new(size), Particle::new(size)],
            first_energy: 0.0,
            stretches: (0..=max_depth).map(|_| Stretch::new(size)).collect(),
            candidate: (Place::new(size), 0.0),
            chosen: (Place::new(size), 0.0),
        }
    }

    /// Moves `place`, which an error leaves as it was. `uniform` draws between 0 and 1.
    pub fn follow(
        &mut self,
        landscape: &mut impl Landscape,
        course: &Course,
        place: &mut Place,
        momentum: &[f64],
        uniform: &mut impl FnMut() -> f64,
    ) -> Result<Report> {
        self.ends.iter_mut().for_each(|end| end.launch(place, momentum, course.metric));
        self.stretches[0].begin(momentum);
        self.first_energy = self.ends[0].energy;
        let mut report = Report { step_size: course.step_size, ..Report::default() };
        let (mut weight, mut has_moved, mut was_forward) = (Weight::ONE, false, true);
        while report.depth < course.max_depth {
            let is_forward = uniform() < 0.5;
            if std::mem::replace(&mut was_forward, is_forward) != is_forward {
                self.stretches[0].reverse();
            }
            let doubling = self.double(landscape, course, is_forward, &mut report, uniform)?;
            let Some(new_weight) = doubling else { break };
            report.depth += 1;
            // Favouring the new half moves the chain further, and keeps the target.
            if uniform() < new_weight.over(weight) {
                swap(&mut self.chosen, &mut self.candidate);
                has_moved = true;
            }
            weight = weight.plus(new_weight);
            if !self.join(0) {
                break;
            }
        }
        report.energy = if has_moved { self.chosen.1 } else { self.first_energy };
        if has_moved {
            swap(place, &mut self.chosen.0);
        }
        Ok(report)
    }

    /// Adds as many points as there are, and gives their weight unless they turn or diverge.
    fn double(
        &mut self,
        landscape: &mut impl Landscape,
        course: &Course,
        is_forward: bool,
        report: &mut Report,
        uniform: &mut impl FnMut() -> f64,
    ) -> Result<Option<Weight>> {
        let time = if is_forward { course.step_size } else { -course.step_size };
        let (mut total, mut top) = (Weight::ONE, 0);
        for point in 0..1u64 << report.depth {
            let end = &mut self.ends[usize::from(is_forward)];
            end.leap(landscape, course.metric, time, self.first_energy)?;
            let error = end.energy - self.first_energy;
            report.steps += 1;
            if error > LARGEST_ERROR {
                report.divergences = 1;
                report.outside = u32::from(end.place.log_density == f64::NEG_INFINITY);
                return Ok(None);
            }
            let weight = Weight::from_log(-error);
            report.accepted += weight.over(Weight::ONE).min(1.0);
            total = if point == 0 { weight } else { total.plus(weight) };
            if point == 0 || uniform() < weight.over(total) {
                self.candidate.0.copy_from(&end.place);
                self.candidate.1 = end.energy;
            }
            top += 1;
            self.stretches[top].begin(&end.momentum);
            // Halves of equal length join, as the digits of a binary counter carry.
            for _ in 0..point.trailing_ones() {
                top -= 1;
                if !self.join(top) {
                    return Ok(None);
                }
            }
        }
        Ok(Some(total))
    }

    fn join(&mut self, at: usize) -> bool {
        let (earlier, later) = self.stretches.split_at_mut(at + 1);
        earlier[at].join(&mut later[0])
    }

    /// The ends of the last path, if they were about as likely as its start.
    pub fn sound_ends(&self) -> impl Iterator<Item = &Place> {
        self.ends.iter().filter(|end| end.energy < self.first_energy + 2.0).map(|end| &end.place)
    }
}

#[cfg(test)]
mod tests {
    use super::super::hamiltonian::draw_momentum;
    use super::*;
    use crate::run::Stream;
    use rand::Rng;

    /// From 1, with a momentum of 1, on a standard normal.
    fn scripted(step_size: f64, max_depth: u32, uniforms: &[f64]) -> (Place, Report) {
        let mut place = Place { position: vec![1.0], gradient: vec![-1.0], log_density: -0.5 };
        let course = Course { metric: &Metric::diagonal(vec![1.0]), step_size, max_depth };
        let mut script = uniforms.iter().copied();
        let report = Trajectory::new(1, max_depth)
            .follow(&mut vec![1.0], &course, &mut place, &[1.0], &mut || script.next().unwrap())
            .unwrap();
        assert_eq!(script.next(), None);
        (place, report)
    }

    /// Steps of 1/2 lead from (x, p) = (1, 1) back to (3/8, 43/32), (-11/32, 173/128) and
    /// (-125/128, 523/512), and forward to (11/8, 13/32) and (45/32, -37/128).
    #[test]
    fn a_trajectory_is_that_of_a_hand_calculation() {
        let energy = |x: f64, p: f64| (x * x + p * p) / 2.0;
        let [ahead, behind, further] = [
            energy(11.0 / 8.0, 13.0 / 32.0),
            energy(3.0 / 8.0, 43.0 / 32.0),
            energy(-11.0 / 32.0, 173.0 / 128.0),
        ];
        // One step forward and two back. The second of those has 0.5006 of their weight, and they
        // outweigh the first two points. The next two steps forward pass the turn.
        for (pick, position, energy) in [(0.5, -11.0 / 32.0, further), (0.501, 0.375, behind)] {
            let (place, report) = scripted(0.5, 2, &[0.1, 0.9, 0.9, pick, 0.999]);
            assert_eq!((place.position[0], report.energy), (position, energy));
            assert_eq!((report.depth, report.steps, report.divergences), (2, 3, 0));
            assert!((report.accepted - 2.0 - (1.0 - ahead).exp()).abs() < 1e-15);
        }
        // The point ahead is refused at exp(1 - ahead) = 0.9726.
        assert_eq!(scripted(0.5, 1, &[0.1, 0.972]).0.position, [11.0 / 8.0]);
        assert_eq!(scripted(0.5, 1, &[0.1, 0.973]).0.position, [1.0]);
        // Two more forward have momenta of -37/128 and -467/512, so the whole has turned.
        let (_, report) = scripted(0.5, 10, &[0.1, 0.9, 0.1, 0.9, 0.9]);
        assert_eq!((report.depth, report.steps), (2, 3));
    }

    #[test]
    fn weights_keep_their_shares_where_exponentials_would_overflow() {
        for middle in [-999.0, -300.2, 0.0, 299.8, 5000.0] {
            let [less, more] = [middle, middle + 1.0].map(Weight::from_log);
            let share = 1.0 / (1.0 + 1f64.exp());
            assert!((less.over(less.plus(more)) - share).abs() < 1e-12, "{middle}");
            assert!((more.over(more.plus(less)) + share - 1.0).abs() < 1e-12, "{middle}");
        }
        let (tiny, huge) = (Weight::from_log(-900.0), Weight::from_log(900.0));
        assert_eq!((tiny.over(tiny.plus(huge)), huge.over(tiny)), (0.0, f64::INFINITY));
    }

    #[test]
    fn a_divergence_ends_the_path_and_is_never_drawn() {
        let (place, report) = scripted(20.0, 10, &[0.1]);
        assert_eq!((place.position[0], report.divergences, report.depth), (1.0, 1, 0));
    }

    /// Large errors in energy and uneven scales make every weight and every turn matter.
    #[test]
    fn the_transition_keeps_a_normal_law_at_coarse_steps() {
        let mut sds = vec![1.0, 3.0, 9.0];
        let course =
            Course { metric: &Metric::diagonal(vec![1.0; 3]), step_size: 1.7, max_depth: 5 };
        let (mut random, mut path) = (Stream::new(&[5; 32]).unwrap(), Trajectory::new(3, 5));
        let (mut place, mut momentum, mut squares) = (Place::new(3), [0.0; 3], [0.0; 3]);
        sds.evaluate(&mut place, 0.0).unwrap();
        for _ in 0..200_000 {
            draw_momentum(&mut momentum, &mut random);
            path.follow(&mut sds, &course, &mut place, &momentum, &mut || random.random()).unwrap();
            (0..3).for_each(|at| squares[at] += (place.position[at] / sds[at]).powi(2) / 2e5);
        }
        assert!(squares.iter().all(|square| (square - 1.0).abs() < 0.025), "{squares:?}");
    }
}
