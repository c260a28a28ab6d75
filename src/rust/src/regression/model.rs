//! Reads the model and the method that R's `native_regression()` describes.

use crate::boundary::{Fields, UserFunction, doubles, load_function};
use crate::jobs::elements;
use crate::mh_sample::steps::read_adaptation;
use extendr_api::prelude::*;
use rmcmc_core::density::StateFunction;
use rmcmc_core::model::regression::{
    Family, Freedom, Likelihood, Linear, LinearGibbs, Link, Method, Model, NormalPrior, Posterior,
    ProbitGibbs, Rows, ScalarPrior, Shear, Straightened, System, SystemGibbs,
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

/// The same, in the coordinates of the sampler.
pub fn read_straightened(args: &Fields, model: Arc<Model>) -> Result<Straightened<UserFunction>> {
    let residuals = args.optional("own_residuals").map(load_function).transpose()?;
    let shear = build_shear(residuals, &read_linear(args)?, &model)?;
    Ok(Straightened::new(read_posterior(args, model)?, shear))
}

/// The parameters of a nonlinear formula that enter it linearly, and where the variance is.
pub fn read_linear(args: &Fields) -> Result<(Vec<Linear>, usize)> {
    let Some(linear) = args.optional("linear") else { return Ok((Vec::new(), 0)) };
    let read = |row: &[f64]| Linear {
        at: (row[0] as usize).wrapping_sub(1),
        origin: row[1],
        step: row[2],
        mean: row[3],
        sd: row[4],
    };
    let variance_at = args.count("variance_at")?.wrapping_sub(1);
    Ok((doubles(linear)?.chunks_exact(5).map(read).collect(), variance_at))
}

pub fn build_shear<F: StateFunction>(
    residuals: Option<F>,
    (linear, variance_at): &(Vec<Linear>, usize),
    model: &Model,
) -> Result<Option<Shear<F>>> {
    residuals.map(|it| Shear::new(it, linear.clone(), *variance_at, model.priors.len())).transpose()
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
        ("walks", _) => Method::Walks {
            blocks: read_blocks(&method)?,
            adaptation: read_adaptation(method.get("adapt")?)?,
        },
        ("system", _) => Method::System(SystemGibbs::new(read_system(&method)?)?.into()),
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

fn read_blocks(method: &Fields) -> Result<Vec<Vec<usize>>> {
    let read_block = |block: &Robj| {
        let members = block.as_integer_slice().unwrap_or_default();
        members.iter().map(|&index| (index as usize).wrapping_sub(1)).collect()
    };
    Ok(elements(method.get("blocks")?)?.iter().map(read_block).collect())
}

fn read_system(method: &Fields) -> Result<System> {
    let numbers = |name| method.doubles(name).map(<[f64]>::to_vec);
    Ok(System {
        origin: numbers("origin")?,
        basis: numbers("basis")?,
        sizes: method.integers("sizes")?.iter().map(|&size| size.max(0) as usize).collect(),
        products: numbers("products")?,
        precision: numbers("precision")?,
        pulls: numbers("pulls")?,
        blocks: read_blocks(method)?,
        freedom: method.number("freedom")?,
        is_recursive: method.flag("is_recursive")?,
        sweeps_twice: method.flag("sweeps_twice")?,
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
    let (name, arguments) = (prior.text("family")?, prior.doubles("arguments")?);
    let link = |row: &[f64]| Link {
        argument: (row[0] as usize).wrapping_sub(1),
        parameter: (row[1] as usize).wrapping_sub(1),
        is_root: row[2] != 0.0,
    };
    let links = prior.optional("links").map(doubles).transpose()?.unwrap_or_default();
    let support = Bounds { lower: prior.number("lower")?, upper: prior.number("upper")? };
    let is_of_root = prior.optional("is_of_root").is_some();
    let fixed =
        ScalarPrior::new(Family::named(name, arguments)?, support, prior.number("log_mass")?);
    Ok(fixed.of_root(is_of_root).tied(name, arguments, links.chunks_exact(3).map(link).collect()))
}

pub fn read_normal_prior(prior: &Robj) -> Result<NormalPrior> {
    let prior = Fields::new(prior)?;
    NormalPrior::new(prior.doubles("mean")?, prior.doubles("root")?)
}
