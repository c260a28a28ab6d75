//! Reads the steps that R has planned, and builds each chain's updates from them.

use super::slopes::SlopePlan;
use crate::boundary::{Fields, RFunction, RVariates, load_program};
use crate::jobs::elements;
use extendr_api::prelude::*;
use rmcmc_core::density::{LogDensity, NativeFunction};
use rmcmc_core::run::{Host, HostFunctions, Record};
use rmcmc_core::sampler::constraint::{Constraint, Kind};
use rmcmc_core::sampler::gibbs::{BlockDraw, Gibbs};
use rmcmc_core::sampler::hastings::{Hastings, ProposalDensity};
use rmcmc_core::sampler::nuts::{Nuts, NutsPlan};
use rmcmc_core::sampler::tuning::start::WalkPlan;
use rmcmc_core::sampler::tuning::{Adaptation, StataSettings};
use rmcmc_core::sampler::{Block, Bounds, RandomWalk, Update, WalkProposal};
use rmcmc_core::script::{DrawingFunction, Tape};
use rmcmc_core::{Error, Result};
use std::cell::RefCell;
use std::rc::Rc;

/// One of the host's functions, and the label of its errors.
pub struct Callback {
    index: usize,
    label: String,
}

/// A step in a form that threads can share.
pub enum StepPlan {
    Walk(WalkPlan),
    Nuts(NutsPlan),
    Gibbs(DrawPlan),
    Hastings(DrawPlan, Option<Callback>),
}

pub struct DrawPlan {
    block: Block,
    constraints: Vec<Constraint>,
    draw: Callback,
}

pub fn read_bounds(args: &Fields) -> Result<Vec<Bounds>> {
    let ends = args.doubles("lower")?.iter().zip(args.doubles("upper")?);
    Ok(ends.map(|(&lower, &upper)| Bounds { lower, upper }).collect())
}

/// Reads the result of R's `constraint_groups()`.
pub fn read_constraints(args: &Fields) -> Result<Vec<Constraint>> {
    let bounds = read_bounds(args)?;
    let read = |group: &Robj| {
        let group = Fields::new(group)?;
        let cells = read_positions(&group, "cells")?;
        if cells.is_empty() || cells.iter().any(|&cell| cell >= bounds.len()) {
            return Err(Error::invalid("A constraint must hold variables of the state."));
        }
        let kind = match group.text("kind")? {
            "simplex" => Kind::Simplex,
            "correlation" => Kind::Correlation,
            "covariance" => Kind::Covariance,
            _ => Kind::Ordered(bounds[cells[0]]),
        };
        Ok(Constraint { kind, cells })
    };
    args.optional("constraints").map_or(Ok(Vec::new()), elements)?.iter().map(read).collect()
}

/// Counted from zero.
pub fn read_positions(args: &Fields, name: &str) -> Result<Vec<usize>> {
    Ok(args.integers(name)?.iter().map(|&i| (i as usize).wrapping_sub(1)).collect())
}

/// Reads the fields `steps`, `lower`, `upper` and `constraints`, and adds the steps' R functions to
/// `functions`.
pub fn read_steps(args: &Fields, functions: &mut HostFunctions) -> Result<Vec<StepPlan>> {
    let (bounds, constraints) = (read_bounds(args)?, read_constraints(args)?);
    let steps = elements(args.get("steps")?)?;
    let tape = Rc::new(RefCell::new(Tape::new(RVariates::default())));
    let mut callback = |description: &Robj, draws: bool| {
        let original = RFunction::new(description)?;
        functions.push(match load_program(description)? {
            Some(program) if draws => {
                let patience =
                    Fields::new(Fields::new(description)?.get("program")?)?.number("patience")?;
                let function = DrawingFunction::new(program, original, tape.clone())?;
                Box::new(function.with_patience(patience))
            }
            program => Box::new(NativeFunction::new(program, original)?),
        });
        let label = Fields::new(description)?.text("label")?.to_owned();
        Ok::<_, Error>(Callback { index: functions.len() - 1, label })
    };
    let read_step = |(index, step)| {
        let step = Fields::new(step)?;
        let block = Block::new(read_positions(&step, "variables")?, &bounds)?;
        let mut draw_plan = |block: Block| {
            let (constraints, draw) =
                (block.touched(&constraints), callback(step.get("draw")?, true)?);
            Ok::<_, Error>(DrawPlan { block, constraints, draw })
        };
        Ok(match step.text("kind")? {
            "walk" => {
                let block = block.tied_by(&constraints);
                let factor = step.optional("factor").map(|_| step.doubles("factor")).transpose()?;
                let proposal = factor.map(|f| WalkProposal::given(block.size(), f)).transpose()?;
                let adaptation = read_adaptation(step.get("adapt")?)?;
                StepPlan::Walk(WalkPlan { index, block, adaptation, proposal })
            }
            "nuts" => {
                let control = Fields::new(step.get("control")?)?;
                StepPlan::Nuts(NutsPlan {
                    index,
                    block: block.tied_by(&constraints),
                    target: control.number("target")?,
                    max_depth: control.count("max_depth")?.clamp(1, 20) as u32,
                    shares_sweep: steps.len() > 1,
                })
            }
            "gibbs" => StepPlan::Gibbs(draw_plan(block)?),
            _ => StepPlan::Hastings(
                draw_plan(block)?,
                step.optional("log_density").map(|given| callback(given, false)).transpose()?,
            ),
        })
    };
    steps.iter().enumerate().map(read_step).collect()
}

/// Reads the result of R's `settle_adaptation()`.
pub fn read_adaptation(control: &Robj) -> Result<Adaptation> {
    let control = Fields::new(control)?;
    let target = control.number("target").ok();
    Ok(match control.text("method")? {
        "robust" => Adaptation::Robust { target },
        "stata" => {
            let settings = StataSettings {
                every: control.count("every")? as u64,
                min_updates: control.count("min_updates")? as u64,
                max_updates: control.count("max_updates")? as u64,
                alpha: control.number("alpha")?,
                beta: control.number("beta")?,
                gamma: control.number("gamma")?,
                tolerance: control.number("tolerance")?,
            };
            Adaptation::Stata { target, settings }
        }
        _ => Adaptation::None,
    })
}

impl StepPlan {
    pub fn walk(&self) -> Option<&WalkPlan> {
        if let Self::Walk(walk) = self { Some(walk) } else { None }
    }

    pub fn nuts(&self) -> Option<&NutsPlan> {
        if let Self::Nuts(nuts) = self { Some(nuts) } else { None }
    }

    pub fn build<T: LogDensity>(
        &self,
        record: &Record,
        burnin: u64,
        host: &Host,
        slopes: &SlopePlan,
    ) -> Result<Box<dyn Update<T>>> {
        let block_draw = |DrawPlan { block, constraints, draw }: &DrawPlan| BlockDraw {
            block: block.clone(),
            constraints: constraints.clone(),
            function: host.function(draw.index),
            label: draw.label.clone(),
        };
        Ok(match self {
            Self::Walk(walk) => {
                let proposal = WalkProposal::resume(walk.index, walk.block.size(), record)?;
                let block = walk.block.resume(walk.index, record);
                Box::new(RandomWalk::new(block, proposal, walk.adaptation, burnin))
            }
            Self::Nuts(plan) => Box::new(Nuts::resume(plan, slopes.on(host)?, record, burnin)?),
            Self::Gibbs(plan) => Box::new(Gibbs::new(block_draw(plan))),
            Self::Hastings(plan, density) => {
                let density = density.as_ref().map(|density| ProposalDensity {
                    function: host.function(density.index),
                    label: density.label.clone(),
                });
                Box::new(Hastings::new(block_draw(plan), density))
            }
        })
    }
}
