# Settles how the multilevel sampler will treat a model.

# What it needs beside the model. It works in coordinates of the coefficients around a guess, in
# which their design is about orthonormal. `dummies` are coefficients that move as effects do.
plan_multilevel <- function(model, priors, dummies = NULL) {
  guess <- multilevel_guess(model)
  sds <- guess_sds(guess)
  dense <- setdiff(seq_len(ncol(model$x)), dummies)
  whitening <- t(t(solve(guess$factor / sds, tol = 0)) / sds)
  inverse <- basis <- diag(0)
  linear <- linear_on_ridge(model, priors, guess)
  if (length(dense) > 0) {
    inverse <- cross_product_root(whitening[, dense, drop = FALSE])
    if (length(linear) > 0) {
      # Triangular, so that the first coordinates move no other coefficients.
      sorted <- c(linear, dense[-linear])
      inverse <- qr.R(qr(inverse[, sorted], tol = 0))[, order(sorted)]
    }
    basis <- solve(t(t(inverse) * sds[dense]), tol = 0) * sds[dense]
  }
  plan <- list(
    kind = "multilevel", guess = guess$position, sds = sds, dummies = dummies, basis = basis,
    inverse = inverse,
    unit = sqrt(sum((model$x[, dense, drop = FALSE] %*% basis)^2) / max(1, length(dense)))
  )
  if (length(linear) > 0) {
    varying <- unlist(lapply(model$groups, `[[`, "equation_of"))
    is_quadratic <- has_normal_errors(model) && all(varying %in% linear)
    plan$ridge <- list(linear = length(linear), refinements = if (is_quadratic) 0 else 8)
  }
  if (is_written(model)) plan$is_by_row <- TRUE
  if (!is.null(model$curve)) plan$units <- sqrt(sum(model$weights) / colSums(inverse^2))
  if (model$likelihood == "own") plan$is_by_row <- is_own_by_row(model, guess$position, plan$unit)
  if (isFALSE(plan$is_by_row) && !is.null(model$groups)) inform_of_slow_likelihood(model)
  effects <- if (!is.null(model$groups)) "group effects" else if (!is.null(dummies)) "dummies"
  plan$steps <- c("coefficients", effects)
  plan$label <- if (is_collapsed(model, priors)) {
    "Gibbs, with the effects integrated out"
  } else {
    paste0("Hamiltonian moves of the coefficients", if (!is.null(effects)) ", and level-wise moves")
  }
  plan
}

inform_of_slow_likelihood <- function(model) {
  inform(
    "`likelihood` ", if (model$own$pointwise) "ties rows together" else "returns a sum", ", so ",
    "each level's move takes a call of its own. One that returns a term for each row, from that ",
    "row's `eta` alone, moves all levels in one call.",
    class = "rmcmc_slow_likelihood"
  )
}

is_collapsed <- function(model, priors) {
  is_linear_normal(model) && length(rough_coefficients(model, priors)) == 0
}

# Those whose prior is neither normal nor flat.
rough_coefficients <- function(model, priors) {
  which(!prior_field(priors, "given")[seq_len(ncol(model$x))] %in% c("normal", "mvnormal", "flat"))
}

# R's guesses know nothing of the user's own link, so that likelihood needs a search. So do
# guesses that differ, where no group effects would change which is best.
multilevel_guess <- function(model) {
  if (has_tied_priors(model)) {
    guess <- multilevel_guess(without_hyperparameters(model))
    hyper <- scalar_priors(model)[hyper_positions(model)]
    return(if (length(hyper) > 0) with_hyper_guess(guess, hyper) else guess)
  }
  if (model$likelihood != "own" && (!is.null(model$groups) || length(model$guesses) == 1)) {
    has_own <- length(priors_of_family(model, "density")) > 0
    heights <- if (has_own) guess_heights(model, model$guesses) else 0
    return(model$guesses[[which.max(heights > -Inf)]])
  }
  mode <- keeping_seed(with_native_fallback(function(compile) {
    args <- native_regression(model, compile)
    args$progress <- progress_reporter(mode_search_evaluations, "Finding the mode")
    from_rust(suppressWarnings(.Call(wrap__regression_mode, args, model$guesses)), model$parameters)
  }))
  if (mode$has_rival_mode && is.null(model$groups)) warn_of_rival_mode()
  list(position = mode$position, factor = matrix(mode$factor, length(mode$position)))
}

# The columns of the largest term that has at most one entry in each row, and one normal prior
# about zero. One coefficient must be left.
find_dummies <- function(model, priors) {
  has_joint_prior <- length(priors_of_family(model, "mvnormal")) > 0
  if (has_joint_prior || !is.null(own_log_prior(model)) || !is.null(model$equation_of)) return(NULL)
  terms <- split(seq_along(model$assign), model$assign)
  for (columns in terms[order(-lengths(terms))]) {
    if (length(columns) == ncol(model$x)) columns <- columns[-1]
    if (length(columns) < 5) break
    shared <- unique(priors[columns])
    is_plain <- length(shared) == 1 && shared[[1]]$given == "normal" && shared[[1]]$centre == 0
    if (is_plain && all(rowSums(model$x[, columns] != 0) <= 1)) return(columns)
  }
  NULL
}
