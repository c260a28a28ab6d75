# The sampler of `prior_only = TRUE`. Each draw is exact and independent, but for the variables that
# have the user's own density, which a random walk moves.

is_prior_only <- function(model) {
  identical(model$method$kind, "prior")
}

check_priors_proper <- function(model) {
  improper <- improper_parameters(model)
  if (length(improper) > 0) abort_improper_prior("`prior_only = TRUE`", "", improper, model)
  model
}

# `where` names the fit, if that needs saying.
abort_improper_prior <- function(subject, where, improper, model, ...) {
  abort(
    subject, " needs proper priors, but ", where, "that of ", enumerate(improper),
    " is improper, or is a prior_density() without `normalised = TRUE`.",
    if (any(improper %in% model$parameters[cut_positions(model)])) {
      " Give one such as `prior = list(cut = prior_normal(0, 10))`."
    } else if (any(improper %in% model$parameters[covariance_positions(model)])) {
      " Give `Sigma` a prior_iwishart() or a prior_lkj()."
    },
    ...,
    class = "rmcmc_improper"
  )
}

# The variables `at` which the prior is the user's own and proper, its `log_density` in them, and
# their `priors`, which have their bounds. NULL if there are none.
own_prior_block <- function(model) {
  priors <- scalar_priors(model)
  of_parameters <- function(assigned) {
    if (is_improper(assigned$prior)) return(NULL)
    at <- assigned$targets
    list(at = at, priors = priors[at], fn = summed_prior(assigned$prior$log_density, seq_along(at)))
  }
  of_variances <- function(one) {
    if (is.null(one$density) || is_improper(one$prior)) return(NULL)
    list(at = variance_places(one), priors = one$variances, fn = one$density)
  }
  blocks <- c(
    lapply(priors_of_family(model, "density"), of_parameters),
    lapply(prior_covariances(model), of_variances)
  )
  blocks <- Filter(Negate(is.null), blocks)
  if (length(blocks) == 0) return(NULL)
  at <- prior_field(blocks, "at")
  places <- lapply(blocks, function(block) match(block$at, at))
  log_density <- function(state) {
    total <- 0
    for (k in seq_along(blocks)) total <- total + blocks[[k]]$fn(state[places[[k]]])
    total
  }
  list(at = at, priors = unlist(lapply(blocks, `[[`, "priors"), FALSE), log_density = log_density)
}

# Any `walk` is the model of mh_sample() without its density, and has tuned `starts`.
plan_prior_draws <- function(model, chains) {
  plan <- list(kind = "prior", label = "independent draws from the prior", steps = "all")
  own <- own_prior_block(model)
  if (is.null(own)) return(plan)
  names <- c(model$parameters, spread_names(model))[own$at]
  typical <- stats::setNames(vapply(own$priors, typical_value, 0), names)
  bounds <- lapply(c(lower = "lower", upper = "upper"), prior_field, priors = own$priors)
  is_possible <- function(start) {
    all(start > bounds$lower & start < bounds$upper) &&
      is.finite(suppressWarnings(own$log_density(start)))
  }
  start <- Find(is_possible, lapply(c(0, 0.5, -0.5, 1.5, -1.5, 5, -5), `+`, typical))
  if (is.null(start)) {
    abort(
      "In `prior`, the `log_density` of ", enumerate(names), " is not finite at any start that ",
      "was tried. Give its range as `lower` and `upper`."
    )
  }
  walk <- suppressWarnings(classes = "rmcmc_convergence", mh_sample(
    own$log_density, start, draws = 1, chains = chains, lower = bounds$lower, upper = bounds$upper,
    nan = "reject"
  ))
  walk$model$log_density <- NULL
  plan$label <- "draws from the prior, by a random walk for your own densities"
  c(plan, list(walk = walk$model, starts = walk$states, done = walk$burnin + 1))
}

# In the form that `extend_fit()` describes. A draw takes its uniforms in turn, so that a run which
# is continued has the draws of a longer one.
prior_runner <- function(model, compile) {
  plan <- model$method
  own <- own_prior_block(model)
  walker <- if (!is.null(own)) mh_runner(c(plan$walk, list(log_density = own$log_density)), compile)
  advance <- function(state, count, variables) {
    known <- matrix(NA_real_, count, length(variables), dimnames = list(NULL, variables))
    if (!is.null(own)) {
      walked <- from_rust(walker$run(list(
        states = list(state$walk), rows = as.double(count), burnin = 0, iterations_done = plan$done,
        thin = 10 * length(own$at), variables = variables[own$at], threads = 1
      )))
      from_rust(walked$failure, variables[own$at])
      state$walk <- walked$states[[1]]
      known[, own$at] <- walked$draws[[1]]
    }
    uniforms <- matrix(stats::runif(length(known)), count, byrow = TRUE)
    list(state = state, draws = with_cuts_in_order(prior_quantiles(model, uniforms, known), model))
  }
  list(
    start = function(seeds) lapply(seq_along(seeds), function(k) list(walk = plan$starts[[k]])),
    run = function(work) run_prior_chain(work, advance),
    check_draws = inform_if_prior_overflows,
    engine = r_engine("the prior is drawn from directly"), calls_r = TRUE
  )
}

run_prior_chain <- function(work, advance) {
  made <- list(state = work$states[[1]])
  parts <- list()
  tried <- kept <- 0
  while (kept < work$rows) {
    count <- min(work$rows - kept, max(1, 2^20 %/% length(work$variables)))
    made <- advance(made$state, count, work$variables)
    parts <- c(parts, list(made$draws))
    tried <- tried + count
    kept <- kept + nrow(made$draws)
    if (tried > 5000 && kept < tried / 200) {
      abort("Under `prior` the cutpoints are hardly ever in order. Give them all one prior.")
    }
    if (!is.null(work$progress)) work$progress(work$burnin + kept * work$thin)
  }
  list(draws = list(do.call(rbind, parts)), rows = kept, states = list(made$state))
}

# Cutpoints that have one prior can be sorted. Other draws are dropped unless they are in order.
with_cuts_in_order <- function(draws, model) {
  at <- cut_positions(model)
  if (length(at) < 2 || anyNA(draws[1, at])) return(draws)
  priors <- unique(scalar_priors(model)[at])
  cuts <- draws[, at, drop = FALSE]
  if (length(priors) == 1 && priors[[1]]$given != "density") {
    draws[, at] <- matrix(cuts[order(row(cuts), cuts)], nrow(cuts), byrow = TRUE)
    return(draws)
  }
  draws[colSums(diff(t(cuts)) <= 0) == 0, , drop = FALSE]
}

inform_if_prior_overflows <- function(fit) {
  draws <- spaced_draws(fit, 10000, seq_along(fit$model$parameters))
  shares <- colMeans(abs(draws) >= largest_prior_draw)
  if (all(shares == 0)) return()
  inform(
    "The prior of ", enumerate(names(shares)[shares > 0]), " is so wide that ",
    signif(100 * max(shares), 1), "% of its draws pass 1e150, and are cut there. For predictions ",
    "that mean something, give it one in the units of your data.",
    class = "rmcmc_vague_prior"
  )
}

# Draws of the variables before the effects, NA where their prior is improper.
principal_prior_draws <- function(fit, count) {
  model <- fit$model
  local_globals(fit$globals, quietly = TRUE)
  with_fixed_seed({
    model$method <- plan_prior_draws(model, 1)
    runner <- prior_runner(model, compile = TRUE)
    variables <- fit$variables[seq_len(principal_count(model))]
    runner$run(list(states = runner$start(1), rows = count, variables = variables))$draws[[1]]
  })
}
