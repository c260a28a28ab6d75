//! Reads the model that R's `native_multilevel()` describes, and runs its chains.

use super::model::{read_model, read_normal_prior, read_prior};
use crate::boundary::{Fields, RFunction, load_program};
use crate::jobs::{self, elements};
use extendr_api::prelude::*;
use rmcmc_core::density::NativeFunction;
use rmcmc_core::model::regression::Freedom;
use rmcmc_core::model::regression::multilevel::{
    Basis, Chain, Covariance, Factor, Form, Law, Multilevel, Outcome, OwnFunctions, Parts, Ridge,
};
use rmcmc_core::run::{Host, HostFunctions};
use rmcmc_core::sampler::Bounds;
use rmcmc_core::{Error, Result};
use std::sync::Arc;

pub fn run_chains(args: &Fields, work: &Robj) -> Result<Robj> {
    let model = Arc::new(Multilevel::new(read_parts(args)?)?);
    let mut functions: HostFunctions = Vec::new();
    let mut register = |description: &Robj| -> Result<_> {
        functions.push(Box::new(RFunction::new(description)?));
        Ok((load_program(description)?, functions.len() - 1))
    };
    let likelihood = args.optional("own_likelihood").map(&mut register).transpose()?;
    let information = args.optional("own_information").map(&mut register).transpose()?;
    let prior = args.optional("own_prior").map(&mut register).transpose()?;
    let variance_priors = read_each(args.get("own_variance_priors")?, register)?;
    jobs::run_chains(work, functions, |record, burnin, host: &Host| {
        let load = |(program, index)| NativeFunction::new(program, host.function(index));
        let own = OwnFunctions {
            likelihood: likelihood.clone().map(load).transpose()?,
            information: information.clone().map(load).transpose()?,
            prior: prior.clone().map(load).transpose()?,
            variance_priors: variance_priors.iter().cloned().map(load).collect::<Result<_>>()?,
        };
        Chain::resume(model.clone(), own, record, burnin)
    })
}

fn read_each<T>(list: &Robj, read: impl FnMut(&Robj) -> Result<T>) -> Result<Vec<T>> {
    elements(list)?.iter().map(read).collect()
}

fn read_parts(args: &Fields) -> Result<Parts> {
    let rough = args.integers("rough")?.iter().map(|&at| (at as usize).wrapping_sub(1));
    let bounds = args.doubles("lower")?.iter().zip(args.doubles("upper")?);
    let bounds = bounds.map(|(&lower, &upper)| Bounds { lower, upper });
    let mut further: Vec<_> = bounds.zip(args.doubles("scales")?.iter().copied()).collect();
    let hyper = further.split_off(further.len().saturating_sub(args.count("hyper")?));
    Ok(Parts {
        x: args.doubles("x")?.to_vec(),
        offset: args.doubles("offset")?.to_vec(),
        basis: Basis::new(
            args.doubles("origin")?,
            args.doubles("basis")?,
            args.doubles("inverse")?,
        )?,
        outcome: read_outcome(&Fields::new(args.get("outcome")?)?)?,
        factors: read_each(args.get("factors")?, read_factor)?,
        priors: read_model(args)?,
        normal_prior: read_normal_prior(args.get("normal_prior")?)?,
        rough_priors: rough.zip(args.doubles("rough_precisions")?.iter().copied()).collect(),
        predictors: args.count("predictors")?,
        further,
        hyper,
        may_lean: args.flag("may_lean")?,
        ridge: (args.count("linear").ok().zip(args.count("refinements").ok()))
            .map(|(linear, refinements)| Ridge { linear, refinements }),
        plateau: args.number("plateau").ok(),
        dummies_at: args.count("dummies_at").ok(),
        is_contradicted: args.flag("is_contradicted")?,
    })
}

fn read_outcome(fields: &Fields) -> Result<Outcome> {
    let form = match fields.text("form")? {
        "normal" => Form::Normal,
        "t" => Form::Student(fields.number("df").map_or(Freedom::Estimated, Freedom::Fixed)),
        "logit" => Form::Logit,
        "probit" => Form::Probit,
        "loglinear" => Form::LogLinear { sign: fields.number("sign")? },
        "own" => Form::Own { is_by_row: fields.flag("is_by_row")? },
        _ => return Err(Error::invalid("The fit is damaged: its likelihood cannot be read.")),
    };
    let (values, weights) = (fields.doubles("values")?, fields.doubles("weights")?);
    let count = fields.number("count").unwrap_or_else(|_| weights.iter().sum());
    Ok(Outcome { form, values: values.to_vec(), weights: weights.to_vec(), count })
}

fn read_factor(factor: &Robj) -> Result<Factor> {
    let factor = Fields::new(factor)?;
    let levels = factor.integers("levels")?.iter().map(|&level| (level as u32).wrapping_sub(1));
    let covariances = read_each(factor.get("covariances")?, read_covariance)?;
    Factor::new(levels.collect(), factor.count("count")?, factor.doubles("z")?, covariances)
}

fn read_covariance(covariance: &Robj) -> Result<Covariance> {
    let fields = Fields::new(covariance)?;
    let law = match fields.text("law")? {
        "known" => Law::Known(fields.number("sd")?),
        "iwishart" => Law::InverseWishart {
            freedom: fields.number("df")?,
            scale: fields.doubles("scale")?.to_vec(),
        },
        _ => Law::Separate {
            shape: fields.number("eta")?,
            variances: read_each(fields.get("variances")?, read_prior)?,
            own: fields.count("own").ok().map(|at| at.wrapping_sub(1)),
        },
    };
    Covariance::new(fields.count("size")?, law)
}
