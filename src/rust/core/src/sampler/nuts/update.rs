//! NUTS as one update of a sweep.

use super::free_density::FreeDensity;
use super::hamiltonian::{Landscape, Place, draw_momentum};
use super::metric::Metric;
use super::step_size::{StepTuner, bring_within_range};
use super::trajectory::{Course, Trajectory};
use super::warm_up::{Change, WarmUp};
use crate::density::{LogDensity, SlopedDensity, StateFunction};
use crate::run::{Record, Stream};
use crate::sampler::report::Report;
use crate::sampler::{Block, Update, Walker};
use crate::{Error, Result};
use rand::Rng;

/// One NUTS step of a sweep.
#[derive(Debug, Clone)]
pub struct NutsPlan {
    /// Its place in the sweep.
    pub index: usize,
    pub block: Block,
    pub target: f64,
    pub max_depth: u32,
    /// Whether other steps move the state between its own.
    pub shares_sweep: bool,
}

/// What a chain needs in order to go on.
pub(super) struct Tuned {
    pub place: Place,
    pub metric: Metric,
    pub step_size: f64,
}

fn field_names(index: usize) -> [String; 3] {
    ["free", "step_size", "gradients"].map(|name| format!("{name}_{}", index + 1))
}

impl Tuned {
    pub fn save(&self, index: usize, gradients: u64, record: &mut Record) {
        let [free, step_size, count] = field_names(index);
        record.set(free, self.place.position.as_slice());
        record.set(step_size, [self.step_size]);
        record.set(count, [gradients as f64]);
        self.metric.save(index, record);
    }
}

pub struct Nuts<F> {
    plan: NutsPlan,
    density: FreeDensity<F>,
    tuned: Tuned,
    warm_up: Option<WarmUp>,
    trajectory: Trajectory,
    momentum: Vec<f64>,
    last: Report,
    since_draw: Report,
}

impl<F: StateFunction> Nuts<F> {
    /// Takes up a `record` that is about to make `burnin` steps of warm-up.
    pub fn resume(
        plan: &NutsPlan,
        density: SlopedDensity<F>,
        record: &Record,
        burnin: u64,
    ) -> Result<Self> {
        let (block, state) = (plan.block.resume(plan.index, record), record.get("position")?);
        let (size, [free, step_size, gradients]) = (block.size(), field_names(plan.index));
        let tuned = Tuned {
            place: Place { position: record.sized(&free, size)?.to_vec(), ..Place::new(size) },
            metric: Metric::resume(plan.index, size, record)?,
            step_size: record.sized(&step_size, 1)?[0],
        };
        let tuner = StepTuner::new(tuned.step_size, plan.target);
        let mut nuts = Self {
            plan: plan.clone(),
            density: FreeDensity::new(density, block, state),
            tuned,
            warm_up: (burnin > 0).then(|| WarmUp::new(size, burnin, tuner)),
            trajectory: Trajectory::new(size, plan.max_depth),
            momentum: vec![0.0; size],
            last: Report::default(),
            since_draw: Report::default(),
        };
        nuts.density.scales = Some(nuts.tuned.metric.scales.clone());
        nuts.catch_up(state)?;
        nuts.density.gradients = record.sized(&gradients, 1)?[0] as u64;
        Ok(nuts)
    }

    /// Evaluates the density at `state`. The free coordinates are read again only if its block has
    /// been moved, since a round trip loses bits.
    fn catch_up(&mut self, state: &[f64]) -> Result<()> {
        let (density, place) = (&mut self.density, &mut self.tuned.place);
        density.state.copy_from_slice(state);
        if density.block.write_free(&place.position, &mut density.state).is_none()
            || density.state != state
        {
            density.block.read_free(state, &mut place.position);
        }
        density.evaluate(place, f64::NEG_INFINITY)?;
        if place.log_density.is_finite() {
            return Ok(());
        }
        let problem = "Another step left NUTS on a bound, or where the log density is not finite";
        Err(Error::at_state(problem, state))
    }

    /// Moves the walker. A trajectory that is cut short leaves its random stream as it was.
    fn travel<T: LogDensity>(&mut self, walker: &mut Walker<T>, max_depth: u32) -> Result<()> {
        if self.plan.shares_sweep {
            self.catch_up(walker.state())?;
        }
        let Tuned { place, metric, step_size } = &mut self.tuned;
        let course = Course { metric, step_size: *step_size, max_depth };
        let mut random = walker.random.clone();
        draw_momentum(&mut self.momentum, &mut random);
        let (density, uniform) = (&mut self.density, &mut || random.random());
        self.last = self.trajectory.follow(density, &course, place, &self.momentum, uniform)?;
        let log_jacobian = density.block.write_free(&place.position, &mut density.state);
        walker.move_to(&density.state, place.log_density - log_jacobian.unwrap_or(0.0));
        walker.random = random;
        Ok(())
    }

    fn adopt(&mut self, metric: Metric, random: &mut Stream) -> Result<()> {
        let (Some(warm_up), tuned) = (&mut self.warm_up, &mut self.tuned) else { return Ok(()) };
        self.density.scales = Some(metric.scales.clone());
        // Differences depend on the scales.
        self.density.evaluate(&mut tuned.place, f64::NEG_INFINITY)?;
        let earlier = warm_up.tuner().settled();
        tuned.step_size =
            bring_within_range(earlier, &mut self.density, &metric, &tuned.place, random)?;
        tuned.metric = metric;
        warm_up.tuner().restart(tuned.step_size);
        Ok(())
    }
}

impl<T: LogDensity, F: StateFunction> Update<T> for Nuts<F> {
    fn step(&mut self, walker: &mut Walker<T>) -> Result<bool> {
        // No point that is lower than this has a chance of being drawn.
        let reach = 30.0 + self.momentum.len() as f64;
        self.density.density.watched_above = walker.log_density()? - reach;
        self.travel(walker, self.plan.max_depth)?;
        self.since_draw = self.since_draw.followed_by(self.last);
        Ok(true)
    }

    fn warm_up(&mut self, walker: &mut Walker<T>) -> Result<bool> {
        let max_depth = self.warm_up.as_ref().map_or(u32::MAX, WarmUp::max_depth);
        self.travel(walker, max_depth.min(self.plan.max_depth))?;
        let Some(warm_up) = &mut self.warm_up else { return Ok(true) };
        let places = std::iter::once(&self.tuned.place).chain(self.trajectory.sound_ends());
        let work = self.density.density.work(self.momentum.len());
        match warm_up.observe(&self.last, places, &self.tuned.metric, work) {
            Change::StepSize(size) => self.tuned.step_size = size,
            Change::Metric(metric) => self.adopt(metric, &mut walker.random)?,
        }
        Ok(true)
    }

    fn acceptance(&self, _: bool) -> f64 {
        self.last.acceptance()
    }

    fn report(&mut self) -> Option<&mut Report> {
        Some(&mut self.since_draw)
    }

    fn finish(&mut self, state: &[f64]) -> Result<()> {
        self.density.density.check(state)
    }

    fn save(&self, index: usize, record: &mut Record) {
        self.tuned.save(index, self.density.gradients, record);
    }
}
