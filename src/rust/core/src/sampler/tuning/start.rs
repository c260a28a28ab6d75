//! Turns the user's initial states into the records from which chains of random walks begin.

use super::Adaptation;
use super::ascent::ascend;
use super::mode::{
    Approximation, LARGEST_SEARCH, Terrain, climb_axis_by_axis, find_mode_on, measure_axes,
};
use super::probe::{BlockTerrain, Probe, Reach};
use super::ridge::{Shape, straighten};
use crate::Result;
use crate::density::LogDensity;
use crate::run::chain::Monitor;
use crate::run::{Record, Stream};
use crate::sampler::{Block, Bounds, WalkProposal};
use nalgebra::DMatrix;

const REACH: Reach = Reach { fall: 50.0, fall_per_variable: 4.0, tries: 40 };

/// One random walk of a sweep.
#[derive(Debug, Clone)]
pub struct WalkPlan {
    /// Its place in the sweep.
    pub index: usize,
    pub block: Block,
    pub adaptation: Adaptation,
    /// The first proposal, if the user chose it.
    pub proposal: Option<WalkProposal>,
}

impl WalkPlan {
    fn is_robust(&self) -> bool {
        matches!(self.adaptation, Adaptation::Robust { .. })
    }
}

/// What is known of the target around one initial state.
struct Survey {
    centre: Vec<f64>,
    log_density: f64,
    /// One for each walk, given the other variables.
    shapes: Vec<Shape>,
}

/// Looks for the starts and the first proposals of a sweep.
pub struct Scout<'a, T> {
    probe: Probe<'a, T>,
    walks: &'a [WalkPlan],
    /// The places in the sweep of robust walks that must not look for the mode.
    staying: &'a [usize],
    may_untransform: bool,
}

impl<'a, T: LogDensity> Scout<'a, T> {
    pub fn new(target: &'a mut T, walks: &'a [WalkPlan], monitor: &'a mut dyn Monitor) -> Self {
        let probe = Probe::new(target, monitor).forgiving();
        Self { probe, walks, staying: &[], may_untransform: false }
    }

    /// Keeps the walks at these places in the sweep from looking for the mode.
    pub fn without_mode_search(self, staying: &'a [usize]) -> Self {
        Self { staying, ..self }
    }

    /// Lets a variable go untransformed if it lies on a ridge, or far from its bounds. The walks
    /// must then be built on [`Block::resume`].
    pub fn choosing_scales(self) -> Self {
        Self { may_untransform: true, ..self }
    }

    /// A proposal that the user gave is for the usual transformations.
    fn chooses_scales(&self, walk: &WalkPlan) -> bool {
        self.may_untransform && walk.proposal.is_none()
    }

    fn seeks_mode(&self, walk: &WalkPlan) -> bool {
        walk.is_robust() && !self.staying.contains(&walk.index)
    }

    /// One record for each stream, dispersed around the mode that is reached from `initial`.
    /// Without a burn-in the first chain starts at `initial`, and the others around it.
    pub fn dispersed_starts(
        &mut self,
        initial: &[f64],
        streams: Vec<Stream>,
        has_burnin: bool,
    ) -> Result<Vec<Record>> {
        let mut survey = self.survey(initial)?;
        if !has_burnin {
            survey.centre = initial.to_vec();
        }
        let start = |(chain, mut stream)| {
            let stays = chain == 0 && !has_burnin;
            let position =
                if stays { initial.to_vec() } else { self.disperse(&survey, &mut stream)? };
            Ok(self.record(&survey, position, &stream))
        };
        streams.into_iter().enumerate().map(start).collect()
    }

    /// The record of a chain that starts at `initial`, or near the mode above it if `initial` is
    /// so far out that the burn-in would be spent on the way.
    pub fn own_start(
        &mut self,
        initial: &[f64],
        mut stream: Stream,
        has_burnin: bool,
    ) -> Result<Record> {
        let survey = self.survey(initial)?;
        let far_out =
            has_burnin && self.probe.at(initial)? <= REACH.floor(survey.log_density, initial.len());
        let position =
            if far_out { self.disperse(&survey, &mut stream)? } else { initial.to_vec() };
        Ok(self.record(&survey, position, &stream))
    }

    fn record(&self, survey: &Survey, position: Vec<f64>, stream: &Stream) -> Record {
        let mut record = Record::default();
        record.set("position", position);
        stream.save(&mut record);
        for (walk, (block, factor)) in self.walks.iter().zip(&survey.shapes) {
            let size = block.size();
            let proposal = walk.proposal.clone().unwrap_or_else(|| {
                let identity = || DMatrix::identity(size, size);
                WalkProposal::for_normal(if walk.is_robust() { factor.clone() } else { identity() })
            });
            proposal.save(walk.index, &mut record);
            block.save(walk.index, &mut record);
        }
        record
    }

    fn survey(&mut self, initial: &[f64]) -> Result<Survey> {
        let first_shape = |walk: &WalkPlan| {
            let size = walk.block.size();
            let block = if self.chooses_scales(walk) {
                walk.block.without_remote_bounds(initial)
            } else {
                walk.block.clone()
            };
            (block, DMatrix::identity(size, size))
        };
        let mut survey = Survey {
            shapes: self.walks.iter().map(first_shape).collect(),
            centre: initial.to_vec(),
            log_density: self.probe.at(initial)?,
        };
        // A density that is itself simulated has no differences worth taking.
        let change = (self.probe.at(initial)? - survey.log_density).abs();
        if change.is_nan() || change > 1e-8 + 1e-11 * survey.log_density.abs() {
            return Ok(survey);
        }
        // Each block's mode depends on the others, so several blocks get a second look.
        for _ in 0..self.walks.len().min(2) {
            for (walk, (block, factor)) in self.walks.iter().zip(&mut survey.shapes) {
                let seeks_mode = self.seeks_mode(walk);
                if let Some(found) = self.approximate(block, seeks_mode, &survey.centre)? {
                    if seeks_mode {
                        block.write_free(found.centre.as_slice(), &mut survey.centre);
                    }
                    *factor = found.factor;
                }
            }
        }
        for (walk, shape) in self.walks.iter().zip(&mut survey.shapes) {
            let has_curvature = self.seeks_mode(walk) && walk.block.size() <= LARGEST_SEARCH;
            if has_curvature && self.chooses_scales(walk) {
                *shape = straighten(&mut |x| self.probe.at(x), &survey.centre, shape.clone())?;
            }
        }
        survey.log_density = self.probe.at(&survey.centre)?;
        Ok(survey)
    }

    /// Approximates the density of a block's free coordinates, given the rest of `state`.
    fn approximate(
        &mut self,
        block: &Block,
        seeks_mode: bool,
        state: &[f64],
    ) -> Result<Option<Approximation>> {
        let mut free = vec![0.0; block.size()];
        block.read_free(state, &mut free);
        let terrain = &mut BlockTerrain { probe: &mut self.probe, block, state: state.to_vec() };
        let axes = measure_axes(&mut |free| terrain.height(free), &free)?;
        if !axes.log_density.is_finite() {
            return Ok(None);
        }
        if !seeks_mode {
            return Ok(Some(axes));
        }
        if block.size() > LARGEST_SEARCH {
            let Some(peak) = ascend(terrain, &axes)? else { return Ok(Some(axes)) };
            let peak = measure_axes(&mut |free| terrain.height(free), peak.centre.as_slice())?;
            // The peak of a hierarchical model may be a spike that holds no probability.
            return Ok(Some(if peak.log_mass_of_axes() > axes.log_mass_of_axes() {
                peak
            } else {
                axes
            }));
        }
        let found = find_mode_on(terrain, axes)?;
        let is_transformed = block.maps().filter(|&map| map == Bounds::NONE).count() < block.size();
        if found.is_mode || !is_transformed {
            return Ok(Some(found));
        }
        // Far from the mode, Newton's method can send a log or a logit off to infinity.
        let nearer = climb_axis_by_axis(&mut |free| terrain.height(free), &free)?;
        let other = find_mode_on(terrain, nearer)?;
        Ok(Some(if other.is_mode && other.log_density > found.log_density { other } else { found }))
    }

    /// Scatters each block in turn, less widely wherever the density would fall too far.
    fn disperse(&mut self, survey: &Survey, stream: &mut Stream) -> Result<Vec<f64>> {
        let mut position = survey.centre.clone();
        let mut level = self.probe.at(&position)?;
        for (block, factor) in &survey.shapes {
            let (mut centre, mut trial) = (vec![0.0; block.size()], position.clone());
            block.read_free(&position, &mut centre);
            let height = |free: &[f64]| match block.write_free(free, &mut trial) {
                Some(_) => self.probe.at(&trial),
                None => Ok(f64::NEG_INFINITY),
            };
            if let Some(found) = REACH.scatter(&centre, factor, level, stream, height)? {
                (position, level) = (trial, found);
            }
        }
        Ok(position)
    }
}
