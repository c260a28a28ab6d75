# What R needs to know of each prior of one parameter; the densities are in Rust. Every function
# takes the constructor's arguments. `support` is the whole line where it is absent, `cdf` gives
# the mass that is left after truncation, its inverse `quantile` gives draws, and `outline` is a
# rough centre and spread, for starts.
prior_families <- list(
  normal = list(
    cdf = function(...) stats::pnorm(...),
    quantile = function(...) stats::qnorm(...),
    outline = function(mean, sd) c(mean, sd)
  ),
  t = list(
    cdf = function(q, df, location, scale) stats::pt((q - location) / scale, df),
    quantile = function(p, df, location, scale) location + scale * stats::qt(p, df),
    outline = function(df, location, scale) c(location, scale)
  ),
  cauchy = list(
    cdf = function(...) stats::pcauchy(...),
    quantile = function(...) stats::qcauchy(...),
    outline = function(location, scale) c(location, scale)
  ),
  laplace = list(
    cdf = function(q, location, scale) {
      0.5 + 0.5 * sign(q - location) * stats::pexp(abs(q - location) / scale)
    },
    quantile = function(p, location, scale) {
      location + scale * sign(p - 0.5) * stats::qexp(abs(2 * p - 1))
    },
    outline = function(location, scale) c(location, sqrt(2) * scale)
  ),
  lognormal = list(
    support = function(...) c(0, Inf),
    cdf = function(...) stats::plnorm(...),
    quantile = function(...) stats::qlnorm(...),
    outline = function(meanlog, sdlog) exp(meanlog) * c(1, sinh(min(sdlog, 20)))
  ),
  uniform = list(
    support = function(min, max) c(min, max),
    cdf = function(...) stats::punif(...),
    quantile = function(...) stats::qunif(...),
    outline = function(min, max) c(min / 2 + max / 2, (max - min) / sqrt(12))
  ),
  gamma = list(
    support = function(...) c(0, Inf),
    cdf = function(...) stats::pgamma(...),
    quantile = function(...) stats::qgamma(...),
    outline = function(shape, rate) c(shape, sqrt(shape)) / rate
  ),
  igamma = list(
    support = function(...) c(0, Inf),
    cdf = function(q, shape, scale) stats::pgamma(scale / q, shape, lower.tail = FALSE),
    quantile = function(p, shape, scale) scale / stats::qgamma(p, shape, lower.tail = FALSE),
    outline = function(shape, scale) scale / shape * c(1, 1 / sqrt(shape))
  ),
  beta = list(
    support = function(...) c(0, 1),
    cdf = function(...) stats::pbeta(...),
    quantile = function(...) stats::qbeta(...),
    outline = function(shape1, shape2) {
      total <- shape1 + shape2
      c(shape1, sqrt(shape1 * shape2 / (total + 1))) / total
    }
  ),
  density = list(support = function(lower, upper) c(lower, upper))
)

# The prior of one parameter, cut down to its `range`, as Rust reads it.
scalar_prior <- function(family, arguments, range, name) {
  known <- prior_families[[family]]
  support <- if (is.null(known$support)) c(-Inf, Inf) else do.call(known$support, arguments)
  ends <- c(max(support[1], range[1]), min(support[2], range[2]))
  mass <- 1
  if (!is.null(known$cdf) && any(ends != support)) {
    mass <- diff(do.call(known$cdf, c(list(ends), arguments)))
  }
  if (ends[1] >= ends[2] || mass < 1e-10) {
    abort(
      "The `prior` of `", name, "` must give some probability to its range, from ", range[1],
      " to ", range[2], ", but gives none."
    )
  }
  outline <- if (is.null(known$outline)) c(0, Inf) else do.call(known$outline, arguments)
  # Joint priors and the user's own are added separately.
  elsewhere <- family %in% c("mvnormal", "zellner", "density")
  list(
    given = family, family = if (elsewhere) "flat" else family,
    arguments = if (elsewhere) double() else as.double(arguments),
    lower = ends[1], upper = ends[2], log_mass = log(mass), centre = outline[1], spread = outline[2]
  )
}

# The result of scalar_prior() for the `i`-th of the parameters that `prior` covers.
prior_of_one <- function(prior, i, range, name) {
  if (prior$family == "sd") {
    root <- prior_of_one(prior$of, i, c(0, Inf), name)
    typical <- min(max(root$centre, root$spread, root$lower), root$upper, 1e50)
    squares <- list(
      lower = root$lower^2, upper = root$upper^2, centre = typical^2 / 2, spread = typical^2
    )
    return(utils::modifyList(root, c(squares, given = "sd", of = root$given, is_of_root = TRUE)))
  }
  if (prior$family == "jeffreys") range[1] <- 0
  arguments <- lapply(prior$arguments, function(all) all[[min(i, length(all))]])
  if (prior$family == "density" && length(arguments) == 0) arguments <- list(-Inf, Inf)
  scalar_prior(prior$family, arguments, range, name)
}

# The `cdf` and the `quantile` function of a result of prior_of_one(), or NULL if it has none.
# The `arguments` may have an element for each point.
scalar_law <- function(prior, arguments = as.list(prior$arguments)) {
  known <- prior_families[[prior$family]]
  if (is.null(known$cdf)) return(NULL)
  power <- if (isTRUE(prior$is_of_root)) 2 else 1
  whole_cdf <- function(q) do.call(known$cdf, c(list(q^(1 / power)), arguments))
  below <- whole_cdf(prior$lower)
  mass <- whole_cdf(prior$upper) - below
  list(
    cdf = function(q) (whole_cdf(pmin(pmax(q, prior$lower), prior$upper)) - below) / mass,
    quantile = function(p) do.call(known$quantile, c(list(below + p * mass), arguments))^power
  )
}

# Rust takes the root for its own families. The user's density of an sd becomes one of a variance.
on_variance_scale <- function(prior) {
  if (prior$family != "sd") return(prior)
  of <- prior$of
  if (of$family == "jeffreys") return(of)
  if (of$family != "density") return(prior)
  of$arguments <- lapply(of$arguments, function(end) pmax(end, 0)^2)
  # Saved fits hold this function, so it calls nothing of the package's.
  density <- as.call(c(quote(of_sd), quote(sqrt(variance)), with_log_scale(of$log_density, list())))
  body <- bquote(sum(.(density)) - sum(log(2 * sqrt(variance))))
  place <- list2env(list(of_sd = of$log_density), parent = baseenv())
  of$log_density <- as.function(c(formals(function(variance) NULL), body), place)
  of
}

# Whether a prior is not known to integrate to one.
is_improper <- function(prior) {
  prior <- prior[["law"]] %||% prior
  prior <- prior$of %||% prior
  prior$family %in% c("flat", "jeffreys", "density") && !isTRUE(prior$normalised)
}
