//! Reads the model and the method that R's `native_regression()` describes.

use crate::boundary::{Fields, UserFunction, load_function};
use crate::jobs::elements;
use crate::mh_sample::steps::read_adaptation;
use extendr_api::prelude::*;
use rmcmc_core::model::regression::{
    Family, Freedom, Likelihood, LinearGibbs, Method, Model, NormalPrior, Posterior, ProbitGibbs,
    Rows, ScalarPrior,
};
use rmcmc_core::sampler::Bounds;
use rmcmc_core::{Error, Result};
use std::sync::Arc;

pub fn read_model(args: &Fields) -> Result<Arc<Model>> {
    let likelihood = Fields::new(args.get("likelihood")?)?;
    let priors = elements(args.get("priors")?)?;
    Ok(Arc::new(Model {
        likelihood: read_likelihood(&likelihood)?,
        log_likelihood_constant: likelihood.number("constant")?,
        priors: priors.iter().map(read_prior).collect::<Result<_>>()?,
        joint_prior: args.optional("joint_prior").map(read_normal_prior).transpose()?,
        log_prior_constant: args.number("log_prior_constant")?,
    }))
}

/// The posterior, for use on R's own thread.
pub fn read_posterior(args: &Fields, model: Arc<Model>) -> Result<Posterior<UserFunction>> {
    let own = |name| args.optional(name).map(load_function).transpose();
    Posterior::new(model, own("own_likelihood")?, own("own_prior")?)
}

pub fn read_bounds(args: &Fields) -> Result<Vec<Bounds>> {
    let ends = args.doubles("lower")?.iter().zip(args.doubles("upper")?);
    Ok(ends.map(|(&lower, &upper)| Bounds { lower, upper }).collect())
}

pub fn read_method(args: &Fields, model: &Model) -> Result<Method> {
    let method = Fields::new(args.get("method")?)?;
    let prior = || read_normal_prior(method.get("prior")?);
    Ok(match (method.text("kind")?, &model.likelihood) {
        ("jump", _) => Method::Jump,
        ("walks", _) => {
            let read_block = |block: &Robj| {
                let members = block.as_integer_slice().unwrap_or_default();
                members.iter().map(|&index| (index as usize).wrapping_sub(1)).collect()
            };
            let blocks = elements(method.get("blocks")?)?.iter().map(read_block).collect();
            Method::Walks { blocks, adaptation: read_adaptation(method.get("adapt")?)? }
        }
        ("gibbs", Some(Likelihood::Normal { rows, count })) => {
            let variance_prior = (method.number("shape")?, method.number("scale")?);
            let near = method.doubles("near")?;
            Method::Linear(LinearGibbs::new(rows, *count, &prior()?, variance_prior, near)?)
        }
        ("gibbs", Some(Likelihood::Probit { rows })) => {
            Method::Probit(ProbitGibbs::new(rows, &prior()?)?)
        }
        _ => return Err(Error::invalid("The fit is damaged: its method cannot be read.")),
    })
}

fn read_likelihood(fields: &Fields) -> Result<Option<Likelihood>> {
    let rows =
        || Rows::new(fields.doubles("x")?, fields.doubles("offset")?, fields.doubles("weights")?);
    let slope = || fields.doubles("slope").map(<[f64]>::to_vec);
    Ok(Some(match fields.text("form")? {
        "normal" => Likelihood::Normal { rows: rows()?, count: fields.number("count")? },
        "t" => {
            let freedom = fields.number("df").map_or(Freedom::Estimated, Freedom::Fixed);
            Likelihood::Student { rows: rows()?, count: fields.number("count")?, freedom }
        }
        "logit" => Likelihood::Logit { rows: rows()?, slope: slope()? },
        "probit" => Likelihood::Probit { rows: rows()? },
        "loglinear" => Likelihood::LogLinear { rows: rows()?, slope: slope()? },
        "bernoulli" => Likelihood::Bernoulli {
            successes: fields.number("successes")?,
            failures: fields.number("failures")?,
        },
        _ => return Ok(None),
    }))
}

pub fn read_prior(prior: &Robj) -> Result<ScalarPrior> {
    let prior = Fields::new(prior)?;
    let family = Family::named(prior.text("family")?, prior.doubles("arguments")?)?;
    let support = Bounds { lower: prior.number("lower")?, upper: prior.number("upper")? };
    let is_of_root = prior.optional("is_of_root").is_some();
    Ok(ScalarPrior::new(family, support, prior.number("log_mass")?).of_root(is_of_root))
}

pub fn read_normal_prior(prior: &Robj) -> Result<NormalPrior> {
    let prior = Fields::new(prior)?;
    NormalPrior::new(prior.doubles("mean")?, prior.doubles("root")?)
}
