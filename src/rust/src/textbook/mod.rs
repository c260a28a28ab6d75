//! Entry points of the textbook samplers and of finite chains.

use crate::boundary::{Fields, RMonitor, draws_mut, entry, new_matrix, new_vector};
use extendr_api::prelude::*;
use rmcmc_core::Result;
use rmcmc_core::model::textbook::{
    BetaByUniform, BivariateNormalGibbs, ChangePointGibbs, ChangePointStep, CorrelationByBeta,
    CorrelationPosterior, FiniteChain, MultivariateNormalGibbs, NormalGibbs, stationary_law,
};
use rmcmc_core::random::{Generator, seeded};
use rmcmc_core::run::chain::{self, Sampler, Schedule};

/// A run, as R's `textbook_run()` describes it.
struct Run(Fields);

impl Run {
    fn generator(&self) -> Result<Generator> {
        seeded(self.0.bytes("seed")?)
    }

    /// A matrix if the run has column names, and otherwise a vector. Naming it here spares R a copy.
    fn record(&self, sampler: &mut impl Sampler) -> Result<Robj> {
        let rows = self.0.count("rows")?;
        let mut draws = match self.0.optional("columns") {
            None => new_vector(rows)?,
            Some(columns) => {
                let mut matrix = new_matrix(rows, columns.len())?;
                let names = List::from_values([Robj::from(()), columns.clone()]);
                matrix.set_attrib("dimnames", names).expect("there is a name for each column");
                matrix
            }
        };
        let schedule = Schedule::draws(rows, self.0.count("burnin")? as u64, 1);
        let mut monitor = RMonitor(self.0.optional("progress").cloned().unwrap_or_default());
        chain::run(sampler, schedule, draws_mut(&mut draws), &mut monitor).finished()?;
        Ok(draws)
    }
}

fn with_model<T: Into<Robj>>(
    model: &Robj,
    run: &Robj,
    body: impl FnOnce(&Fields, &Run) -> Result<T>,
) -> Robj {
    entry(|| body(&Fields::new(model)?, &Run(Fields::new(run)?)))
}

#[extendr]
fn textbook_bivariate_normal(model: Robj, run: Robj) -> Robj {
    with_model(&model, &run, |model, run| {
        run.record(&mut BivariateNormalGibbs::new(
            [model.number("mu1")?, model.number("mu2")?],
            [model.number("sigma1")?, model.number("sigma2")?],
            model.number("rho")?,
            run.generator()?,
        ))
    })
}

#[extendr]
fn textbook_normal(model: Robj, run: Robj) -> Robj {
    with_model(&model, &run, |model, run| {
        run.record(&mut NormalGibbs::new(
            model.number("count")?,
            model.number("mean")?,
            model.number("sum_of_squares")?,
            model.number("initial_variance")?,
            run.generator()?,
        )?)
    })
}

#[extendr]
fn textbook_multivariate_normal(model: Robj, run: Robj) -> Robj {
    with_model(&model, &run, |model, run| {
        run.record(&mut MultivariateNormalGibbs::new(
            model.number("count")?,
            model.doubles("means")?,
            model.doubles("sds")?,
            model.doubles("correlation_factor")?,
            run.generator()?,
        )?)
    })
}

#[extendr]
fn textbook_beta(model: Robj, run: Robj) -> Robj {
    with_model(&model, &run, |model, run| {
        let target = BetaByUniform { a: model.number("a")?, b: model.number("b")? };
        let mut sampler = target.sampler(run.generator()?);
        let draws = run.record(&mut sampler)?;
        Ok(list!(draws = draws, accepted = sampler.accepted() as f64))
    })
}

#[extendr]
fn textbook_correlation(model: Robj, run: Robj) -> Robj {
    with_model(&model, &run, |model, run| {
        let data = model.doubles("data")?;
        let (x, y) = data.split_at(data.len() / 2);
        let posterior = CorrelationPosterior::new(x, y);
        let proposal = CorrelationByBeta::new(posterior, model.number("a")?, model.number("b")?)?;
        let stretched = proposal.is_stretched();
        let mut sampler = proposal.sampler(model.number("rho0")?, run.generator()?);
        let draws = run.record(&mut sampler)?;
        let grid = model.doubles("grid")?.iter();
        let log_mass: Vec<f64> = grid.map(|&z| posterior.log_density_of_atanh(z)).collect();
        let accepted = sampler.accepted() as f64;
        Ok(list!(draws = draws, accepted = accepted, stretched = stretched, log_mass = log_mass))
    })
}

#[extendr]
fn textbook_changepoint(model: Robj, run: Robj) -> Robj {
    with_model(&model, &run, |model, run| {
        let step =
            if model.flag("exact")? { ChangePointStep::Exact } else { ChangePointStep::Metropolis };
        run.record(&mut ChangePointGibbs::new(model.doubles("counts")?, step, run.generator()?)?)
    })
}

#[extendr]
fn finite_chain_path(model: Robj, run: Robj) -> Robj {
    with_model(&model, &run, |model, run| {
        run.record(&mut FiniteChain::new(
            model.doubles("transitions")?,
            model.count("states")?,
            model.count("start")?,
            run.generator()?,
        )?)
    })
}

#[extendr]
fn finite_chain_stationary(model: Robj, progress: Robj) -> Robj {
    entry(|| {
        let model = Fields::new(&model)?;
        stationary_law(
            model.doubles("transitions")?,
            model.count("states")?,
            &mut RMonitor(progress),
        )
    })
}

extendr_module! {
    mod textbook;
    fn textbook_bivariate_normal;
    fn textbook_normal;
    fn textbook_multivariate_normal;
    fn textbook_beta;
    fn textbook_correlation;
    fn textbook_changepoint;
    fn finite_chain_path;
    fn finite_chain_stationary;
}
