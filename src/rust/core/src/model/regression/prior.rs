//! The built-in priors of one parameter, with their normalising constants.

use super::likelihood::log_gamma_half_step;
use crate::sampler::Bounds;
use crate::{Error, Result};
use libm::{lgamma, log, log1p};
use std::f64::consts::PI;

#[derive(Debug, Clone, Copy)]
pub enum Family {
    Flat,
    /// The improper density 1 / x.
    Reciprocal,
    Normal {
        mean: f64,
        sd: f64,
    },
    Student {
        freedom: f64,
        location: f64,
        scale: f64,
    },
    Laplace {
        location: f64,
        scale: f64,
    },
    LogNormal {
        mean: f64,
        sd: f64,
    },
    Uniform {
        min: f64,
        max: f64,
    },
    Gamma {
        shape: f64,
        rate: f64,
    },
    InverseGamma {
        shape: f64,
        scale: f64,
    },
    Beta {
        first: f64,
        second: f64,
    },
}

impl Family {
    /// Takes the name of an R constructor, without `prior_`, and its arguments in their order.
    pub fn named(name: &str, arguments: &[f64]) -> Result<Self> {
        Ok(match (name, arguments) {
            ("flat", []) => Self::Flat,
            ("jeffreys", []) => Self::Reciprocal,
            ("normal", &[mean, sd]) => Self::Normal { mean, sd },
            ("t", &[freedom, location, scale]) => Self::Student { freedom, location, scale },
            ("cauchy", &[location, scale]) => Self::Student { freedom: 1.0, location, scale },
            ("laplace", &[location, scale]) => Self::Laplace { location, scale },
            ("lognormal", &[mean, sd]) => Self::LogNormal { mean, sd },
            ("uniform", &[min, max]) => Self::Uniform { min, max },
            ("gamma", &[shape, rate]) => Self::Gamma { shape, rate },
            ("igamma", &[shape, scale]) => Self::InverseGamma { shape, scale },
            ("beta", &[first, second]) => Self::Beta { first, second },
            _ => return Err(Error::invalid(format!("The prior \"{name}\" cannot be read."))),
        })
    }

    #[inline]
    fn log_unnormalised(self, x: f64) -> f64 {
        match self {
            Self::Flat | Self::Uniform { .. } => 0.0,
            Self::Reciprocal => -log(x),
            Self::Normal { mean, sd } => -0.5 * ((x - mean) / sd).powi(2),
            Self::Student { freedom, location, scale } => {
                -0.5 * (freedom + 1.0) * log1p(((x - location) / scale).powi(2) / freedom)
            }
            Self::Laplace { location, scale } => -(x - location).abs() / scale,
            Self::LogNormal { mean, sd } => -0.5 * ((log(x) - mean) / sd).powi(2) - log(x),
            Self::Gamma { shape, rate } => (shape - 1.0) * log(x) - rate * x,
            Self::InverseGamma { shape, scale } => -(shape + 1.0) * log(x) - scale / x,
            Self::Beta { first, second } => (first - 1.0) * log(x) + (second - 1.0) * log1p(-x),
        }
    }

    fn log_constant(self) -> f64 {
        match self {
            Self::Flat | Self::Reciprocal => 0.0,
            Self::Normal { sd, .. } | Self::LogNormal { sd, .. } => -log(sd) - 0.5 * log(2.0 * PI),
            Self::Student { freedom, scale, .. } => {
                log_gamma_half_step(freedom / 2.0) - 0.5 * log(PI * freedom) - log(scale)
            }
            Self::Laplace { scale, .. } => -log(2.0 * scale),
            Self::Uniform { min, max } => -log(max - min),
            Self::Gamma { shape, rate: factor } | Self::InverseGamma { shape, scale: factor } => {
                shape * log(factor) - lgamma(shape)
            }
            Self::Beta { first, second } => lgamma(first + second) - lgamma(first) - lgamma(second),
        }
    }
}

/// An argument of a prior that is another parameter, or the square root of one.
#[derive(Debug, Clone, Copy)]
pub struct Link {
    pub argument: usize,
    pub parameter: usize,
    pub is_root: bool,
}

/// What [`Family::named`] takes, with `links` in place of some arguments.
#[derive(Debug, Clone)]
struct Tie {
    name: String,
    arguments: Vec<f64>,
    links: Vec<Link>,
}

#[derive(Debug, Clone)]
pub struct ScalarPrior {
    family: Family,
    support: Bounds,
    log_constant: f64,
    /// Whether the parameter is a variance, and the family is that of its root.
    is_of_root: bool,
    log_mass: f64,
    tie: Option<Box<Tie>>,
}

impl ScalarPrior {
    /// The family cut down to `support`, where it has the probability `exp(log_mass)`.
    pub fn new(family: Family, support: Bounds, log_mass: f64) -> Self {
        let log_constant = family.log_constant() - log_mass;
        Self { family, support, log_constant, is_of_root: false, log_mass, tie: None }
    }

    /// Lets the `links` set some arguments. They must not change the mass of the support.
    pub fn tied(self, name: &str, arguments: &[f64], links: Vec<Link>) -> Self {
        let tie = Tie { name: name.into(), arguments: arguments.into(), links };
        Self { tie: (!tie.links.is_empty()).then(|| tie.into()), ..self }
    }

    pub(super) fn reads(&self, parameter: usize) -> bool {
        self.tie.iter().flat_map(|tie| &tie.links).any(|link| link.parameter == parameter)
    }

    fn family_in(&self, state: &[f64]) -> Option<Family> {
        let tie = self.tie.as_ref()?;
        let mut arguments = [0.0; 3];
        let arguments = arguments.get_mut(..tie.arguments.len())?;
        arguments.copy_from_slice(&tie.arguments);
        for link in &tie.links {
            let value = *state.get(link.parameter)?;
            *arguments.get_mut(link.argument)? = if link.is_root { value.sqrt() } else { value };
        }
        Family::named(&tie.name, arguments).ok()
    }

    /// Those that `state` gives a tied prior, if its family has such.
    pub(super) fn location_and_scale(&self, state: &[f64]) -> Option<(f64, f64)> {
        match self.family_in(state)? {
            Family::Normal { mean: location, sd: scale }
            | Family::Student { location, scale, .. }
            | Family::Laplace { location, scale } => Some((location, scale)),
            _ => None,
        }
    }

    /// The log density at `x`, given the other parameters.
    #[inline]
    pub(super) fn log_density_in(&self, x: f64, state: &[f64]) -> f64 {
        match self.tie.as_ref().and_then(|_| self.family_in(state)) {
            Some(family) => Self::new(family, self.support, self.log_mass).log_density(x),
            None => self.log_density(x),
        }
    }

    pub fn of_root(self, is_of_root: bool) -> Self {
        Self { is_of_root, ..self }
    }

    #[inline]
    pub(super) fn log_density(&self, x: f64) -> f64 {
        if !(self.support.lower < x && x < self.support.upper) {
            f64::NEG_INFINITY
        } else if self.is_of_root {
            self.log_constant + self.family.log_unnormalised(x.sqrt()) - log(2.0 * x.sqrt())
        } else {
            self.log_constant + self.family.log_unnormalised(x)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_proper_prior_integrates_to_one() {
        let unit = Bounds { lower: 0.0, upper: 1.0 };
        let cases: [(&str, &[f64], Bounds); 9] = [
            ("normal", &[1.0, 2.0], Bounds::NONE),
            ("t", &[3.0, 1.0, 2.0], Bounds::NONE),
            ("cauchy", &[1.0, 2.0], Bounds::NONE),
            ("laplace", &[1.0, 2.0], Bounds::NONE),
            ("lognormal", &[1.0, 2.0], Bounds::POSITIVE),
            ("uniform", &[-1.0, 3.0], Bounds { lower: -1.0, upper: 3.0 }),
            ("gamma", &[2.5, 3.0], Bounds::POSITIVE),
            ("igamma", &[2.5, 3.0], Bounds::POSITIVE),
            ("beta", &[2.5, 3.0], unit),
        ];
        for (name, arguments, support) in cases {
            let prior = ScalarPrior::new(Family::named(name, arguments).unwrap(), support, 0.0);
            let point = |i: i32| support.to_natural((f64::from(i) / 2e3).sinh()).0;
            let strip = |i| {
                let density = prior.log_density(point(2 * i + 1)).exp();
                if density > 0.0 { density * (point(2 * i + 2) - point(2 * i)) } else { 0.0 }
            };
            let total: f64 = (-15_000..15_000).map(strip).sum();
            assert!((total - 1.0).abs() < 1e-4, "{name}: {total}");
        }
    }
}
