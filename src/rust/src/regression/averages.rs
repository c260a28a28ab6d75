//! Reads the rows whose means R's `native_sums()` wants summed.

use crate::boundary::{Fields, draws_mut, new_matrix};
use crate::jobs::elements;
use extendr_api::prelude::*;
use rmcmc_core::model::regression::averages::{Averages, Forms, MeanFunction};
use rmcmc_core::{Error, Result};

pub fn sum(args: &Fields) -> Result<Robj> {
    let function = match args.text("shape")? {
        "identity" => MeanFunction::Identity,
        "exp" => MeanFunction::Exp,
        "logistic" => MeanFunction::Logistic,
        "normal" => MeanFunction::Normal,
        "extreme" => MeanFunction::Extreme,
        "softmax" => MeanFunction::Softmax,
        _ => return Err(Error::invalid("The fit is damaged: its likelihood cannot be read.")),
    };
    let weights = args.doubles("weights")?;
    let read_one = |forms: &Robj| {
        let forms = Fields::new(forms)?;
        Ok(Forms::new(weights.len(), forms.integers("columns")?, forms.doubles("values")?))
    };
    let read_all = |list: &Robj| elements(list)?.iter().map(read_one).collect::<Result<Vec<_>>>();
    let predictors = read_all(args.get("predictors")?)?;
    let directions = elements(args.get("directions")?)?;
    let directions = directions.iter().map(read_all).collect::<Result<_>>()?;
    let averages = Averages { function, predictors, directions, weights };
    let count = args.count("count")?;
    let mut sums = new_matrix(count, averages.width())?;
    averages.sum(args.doubles("draws")?, count, args.count("threads")?, draws_mut(&mut sums))?;
    Ok(sums)
}
