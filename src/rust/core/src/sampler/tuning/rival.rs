//! Looks, after a run, for a mode with real mass that the chains have not visited.
//!
//! From each dispersed point a few cheap steps go uphill. Most lead back to the draws. Only a point
//! that a valley parts from them gets Newton's method.

use super::mode::{Approximation, LARGEST_SEARCH, Surface, find_mode, measure_axes};
use super::probe::Probe;
use crate::Result;
use crate::density::LogDensity;
use crate::run::Stream;
use crate::sampler::{Block, WalkProposal};
use nalgebra::{DMatrix, DVector};

/// A mode with less of the mass than this is not reported.
const LEAST_SHARE: f64 = 0.01;
/// How widely points are dispersed, in posterior sds or in multiples of 1 + |mean|, and of how many
/// tries the most promising is taken. Far out no number of them would hit a small basin.
const IN_SDS: [(f64, usize); 8] =
    [(16.0, 16), (6.0, 16), (40.0, 1), (10.0, 16), (100.0, 1), (16.0, 1), (400.0, 1), (30.0, 8)];
const IN_SIZES: [(f64, usize); 3] = [(1.5, 8), (6.0, 1), (30.0, 1)];
const MOST_CLIMBS: usize = 6;

type Point = DVector<f64>;

pub struct Rival {
    pub state: Vec<f64>,
    /// Its share of the two modes' mass, by Laplace's approximation.
    pub share: f64,
}

/// The draws in free coordinates, and a normal law like them.
struct Cloud {
    points: Vec<Point>,
    mean: Point,
    factor: DMatrix<f64>,
}

/// A point and its log density.
type Height = (Point, f64);

/// Moves the variables of `block`, with the others as in the first of `draws`. `origins` are the
/// user's initial states. About `budget` evaluations are spent on dispersed points, and at most
/// `climbing` more on Newton's method.
pub fn find_rival<T: LogDensity>(
    probe: &mut Probe<T>,
    block: &Block,
    draws: &[&[f64]],
    origins: &[&[f64]],
    [budget, climbing]: [usize; 2],
) -> Result<Option<Rival>> {
    let size = block.size();
    if size > LARGEST_SEARCH {
        return Ok(None);
    }
    let to_free = |state: &&[f64]| {
        let mut free = Point::zeros(size);
        block.read_free(state, free.as_mut_slice());
        free.iter().all(|x| x.is_finite()).then_some(free)
    };
    let Some(cloud) = Cloud::new(draws.iter().filter_map(to_free).collect()) else {
        return Ok(None);
    };
    let mut state = draws[0].to_vec();
    let spent = std::cell::Cell::new(0);
    let surface: &mut Surface = &mut |free| {
        spent.set(spent.get() + 1);
        let is_exhausted = spent.get() > 3 * budget + climbing.min(30 * size * size);
        if is_exhausted { Ok(f64::NEG_INFINITY) } else { probe.at_free(block, free, &mut state) }
    };

    let (home, log_mass) = cloud.survey(surface)?;
    let mut candidates = Vec::new();
    let mut suggested = cloud.suggested(origins.iter().filter_map(to_free).collect());
    let spreads = cloud.spreads();
    // A stream of its own, so that the search changes no draw and gives one answer for a fit.
    let mut stream = Stream::new(&[1; 32])?;
    for turn in 0..suggested.len() + 24 + 160 / size {
        if spent.get() > budget {
            break;
        }
        let (spread, tries) = &spreads[turn % spreads.len()];
        let start = match suggested.pop() {
            Some(start) => start,
            None => cloud.disperse(surface, spread, *tries, home.1, &mut stream)?,
        };
        if let Some(found) = cloud.approach(surface, start)?
            && has_valley(surface, &found, &home)?
        {
            candidates.push(found);
        }
    }
    candidates.sort_by(|one, other| other.1.total_cmp(&one.1));
    let found = cloud.unvisited_mode(surface, &candidates, &home.0, log_mass)?;
    Ok(found.map(|(free, share)| {
        block.write_free(free.as_slice(), &mut state);
        Rival { state, share }
    }))
}

impl Cloud {
    fn new(points: Vec<Point>) -> Option<Self> {
        let (count, size) = (points.len(), points.first()?.len());
        let mut columns = DMatrix::from_columns(&points);
        let mean = columns.column_mean();
        columns.column_iter_mut().for_each(|mut column| column -= &mean);
        let factor = (&columns * columns.transpose() / count as f64).cholesky()?.unpack();
        (count > 2 * size && factor.iter().all(|x| x.is_finite())).then_some(Self {
            points,
            mean,
            factor,
        })
    }

    /// The highest of a few draws, and the log mass of a normal with their spread and mean height.
    fn survey(&self, surface: &mut Surface) -> Result<(Height, f64)> {
        let mut best = (self.points[0].clone(), f64::NEG_INFINITY);
        let (mut total, mut count) = (0.0, 0.0);
        for point in self.points.iter().step_by(self.points.len().div_ceil(16)) {
            let height = surface(point.as_slice())?;
            (total, count) = (total + height, count + 1.0);
            if height > best.1 {
                best = (point.clone(), height);
            }
        }
        let log_volume = self.factor.diagonal().map(f64::ln).sum();
        Ok((best, total / count + self.mean.len() as f64 / 2.0 + log_volume))
    }

    /// Where symmetries and the user's starts suggest a mode.
    fn suggested(&self, origins: Vec<Point>) -> Vec<Point> {
        let reversed = Point::from_iterator(self.mean.len(), self.mean.iter().rev().copied());
        let mirrored = |origin: Point| [&origin * 2.0 - &self.mean, origin];
        origins.into_iter().take(4).flat_map(mirrored).chain([reversed, -&self.mean]).collect()
    }

    fn spreads(&self) -> Vec<(WalkProposal, usize)> {
        let sizes = DMatrix::from_diagonal(&self.mean.map(|x| 1.0 + x.abs()));
        let spread = |factor: &DMatrix<f64>, (scale, tries)| {
            (WalkProposal { factor: factor.clone(), scale }, tries)
        };
        let in_sds = IN_SDS.map(|plan| spread(&self.factor, plan));
        in_sds.into_iter().chain(IN_SIZES.map(|plan| spread(&sizes, plan))).collect()
    }

    /// Of so many `tries`, the point that is least below `peak` for its distance. That favours
    /// the small basin of a narrow mode.
    fn disperse(
        &self,
        surface: &mut Surface,
        spread: &WalkProposal,
        tries: usize,
        peak: f64,
        stream: &mut Stream,
    ) -> Result<Point> {
        let mut best = (self.mean.clone(), f64::INFINITY);
        for attempt in 0..tries {
            let mut point = self.mean.clone();
            spread.add_step(point.as_mut_slice(), stream);
            if tries == 1 {
                return Ok(point);
            }
            let distance = distance(&point, &self.mean, &self.factor);
            let fall = (peak - surface(point.as_slice())?) / distance.powi(2);
            if attempt == 0 || (fall < best.1 && !is_near(&point, &self.mean, &self.factor)) {
                best = (point, fall);
            }
        }
        Ok(best.0)
    }

    /// Steps uphill as Newton's method would if the curvature were that of the draws. Gives `None`
    /// if that leads back to them.
    fn approach(&self, surface: &mut Surface, mut point: Point) -> Result<Option<Height>> {
        let mut height = surface(point.as_slice())?;
        for _ in 0..8 {
            if height.is_finite() {
                break;
            }
            point = &self.mean + (point - &self.mean) * 0.6;
            height = surface(point.as_slice())?;
        }
        let is_home = |point: &Point| is_near(point, &self.mean, &self.factor);
        for _ in 0..4 {
            if !height.is_finite() || is_home(&point) {
                return Ok(None);
            }
            let mut slopes = Point::zeros(point.len());
            for (slope, axis) in slopes.iter_mut().zip(self.factor.column_iter()) {
                let rise = surface((&point + axis * 0.01).as_slice())? - height;
                *slope = if rise.is_finite() { rise / 0.01 } else { -1.0 };
            }
            // Down an exponential wall the slope says nothing of the distance.
            let reach = distance(&point, &self.mean, &self.factor) * 2.0;
            let step = &self.factor * slopes.cap_magnitude(reach);
            match rise_along(surface, &point, height, step)? {
                Some(higher) => (point, height) = higher,
                None => break,
            }
        }
        Ok((!is_home(&point)).then_some((point, height)))
    }

    /// The first mode above one of `candidates` that has mass and lacks draws, and its share.
    fn unvisited_mode(
        &self,
        surface: &mut Surface,
        candidates: &[Height],
        home: &Point,
        log_mass: f64,
    ) -> Result<Option<(Point, f64)>> {
        if candidates.is_empty() {
            return Ok(None);
        }
        let main = climb(surface, home)?;
        // In a funnel, Laplace's approximation misses most of the mass that the draws show.
        let log_mass = if log_mass > main.log_mass() + 1.0 { log_mass } else { main.log_mass() };
        let mut seen: Vec<Approximation> = Vec::new();
        for (start, _) in candidates {
            let is_seen = seen.iter().any(|mode| is_near(start, &mode.centre, &mode.factor));
            if is_seen || seen.len() == MOST_CLIMBS {
                continue;
            }
            let mode = climb(surface, start)?;
            let share = 1.0 / (1.0 + (log_mass - mode.log_mass()).exp());
            let is_visit = |point: &&Point| is_near(point, &mode.centre, &mode.factor);
            let visits = || self.points.iter().filter(is_visit).count() as f64;
            let peak = |mode: &Approximation| (mode.centre.clone(), mode.log_density);
            if mode.is_mode
                && share > LEAST_SHARE
                && visits() < share / 10.0 * self.points.len() as f64
                && has_valley(surface, &peak(&mode), &peak(&main))?
            {
                return Ok(Some((mode.centre, share)));
            }
            seen.push(mode);
        }
        Ok(None)
    }
}

fn climb(surface: &mut Surface, start: &Point) -> Result<Approximation> {
    let axes = measure_axes(surface, start.as_slice())?;
    if axes.log_density.is_finite() { find_mode(surface, axes) } else { Ok(axes) }
}

/// In the sds of a normal whose covariance has the lower triangular `factor`.
fn distance(point: &Point, centre: &Point, factor: &DMatrix<f64>) -> f64 {
    factor.solve_lower_triangular(&(point - centre)).map_or(f64::INFINITY, |z| z.norm())
}

fn is_near(point: &Point, centre: &Point, factor: &DMatrix<f64>) -> bool {
    distance(point, centre, factor) < (point.len() as f64).sqrt() + 2.0
}

/// The best of the multiples of `step` by powers of 2, if one is higher than `height`.
fn rise_along(
    surface: &mut Surface,
    point: &Point,
    height: f64,
    step: Point,
) -> Result<Option<Height>> {
    let mut at = |multiple: f64| surface((point + &step * multiple).as_slice());
    let (mut multiple, mut best) = (1.0, at(1.0)?);
    let change = if best > height && at(2.0)? > best { 2.0 } else { 0.5 };
    for _ in 0..12 {
        let next = at(multiple * change)?;
        if next <= best && best > height {
            break;
        }
        (multiple, best) = (multiple * change, next);
    }
    Ok((best > height).then(|| (point + step * multiple, best)))
}

/// Whether the density dips on the straight way from one point to the other.
fn has_valley(surface: &mut Surface, from: &Height, to: &Height) -> Result<bool> {
    for share in [0.5, 0.25, 0.75, 0.1, 0.9, 0.03] {
        if surface(from.0.lerp(&to.0, share).as_slice())? < from.1.min(to.1) - 1.0 {
            return Ok(true);
        }
    }
    Ok(false)
}
