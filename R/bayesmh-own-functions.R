# The user's own likelihood and priors, as functions of the state.

# What a fit keeps of the user's log-likelihood. Its arguments after the first two are parameters
# if `prior` names them or they are a `sigma2` with no value, and otherwise come from `arguments`.
describe_own_likelihood <- function(log_density, arguments, prior, inverse_link, simulate) {
  formal <- formals(args(log_density) %||% function(...) NULL)
  if (length(formal) < 2 && !"..." %in% names(formal)) {
    abort("`likelihood` must take two arguments, the response and the linear predictor.")
  }
  further <- formal[-(1:2)]
  further <- further[!names(further) %in% c("...", names(arguments))]
  required <- names(further)[vapply(further, is_empty_argument, NA)]
  with_prior <- c(names(check_prior_list(prior)), intersect("sigma2", required))
  unknown <- setdiff(required, with_prior)
  if (length(unknown) > 0) {
    abort(
      "`likelihood` takes ", enumerate(unknown), ". Give each a prior in `prior`, to estimate it, ",
      "or a value in `...`."
    )
  }
  unused <- if (!"..." %in% names(formal)) setdiff(names(arguments), names(formal))
  if (length(unused) > 0) {
    abort(
      "Neither bayesmh() nor `likelihood` has an argument ", enumerate(unused, last = "or"), "."
    )
  }
  list(
    log_density = log_density, arguments = arguments, extra = intersect(names(further), with_prior),
    inverse_link = if (!is.null(inverse_link)) check_function(inverse_link),
    simulate = if (!is.null(simulate)) check_simulate(simulate)
  )
}

check_simulate <- function(simulate) {
  if (identical(names(formals(args(check_function(simulate))))[1], "n")) {
    abort(
      "The first argument of `simulate` gets the linear predictor, not a count `n`. Write, for ",
      "example, function(eta) rnorm(length(eta), eta)."
    )
  }
  simulate
}

# A family like the built-in ones. The user's functions see one draw at a time.
own_likelihood <- function(own) {
  by_draw <- function(fn, arg) {
    function(eta, with) {
      if (is.null(fn)) {
        abort("With your own `likelihood`, this needs the argument `", arg, "` of bayesmh().")
      }
      taken <- names(formals(args(fn)))[-1]
      one <- function(draw) {
        values <- c(lapply(with[own$extra], `[`, draw), own$arguments)
        value <- do.call(fn, c(list(eta[draw, ]), values[names(values) %in% taken]))
        if (!(is.numeric(value) || is.logical(value)) || length(value) != ncol(eta)) {
          abort("`", arg, "` must return one number for each row, not ", describe(value), ".")
        }
        as.double(value)
      }
      t(vapply(seq_len(nrow(eta)), one, double(ncol(eta))))
    }
  }
  list(
    response = "any", extra = own$extra, title = "regression", may_lean = TRUE,
    ratios = list(exponentiated = same_sign),
    law = paste0("own(", paste(c("xb", own$extra), collapse = ", "), ")"),
    reduce = function(model) list(form = "own", constant = 0),
    by_row = function(model) row_outcome("own", model$weights, model$weights),
    mean = by_draw(own$inverse_link, "inverse_link"), simulate = by_draw(own$simulate, "simulate")
  )
}

# The user's log-likelihood as plain R code in the state, which the compiler can read.
# It gives the `terms` of the rows, those `weighted`, or their `total`. Before any further
# parameters, the state has the coefficients, or with `of_rows` each row's linear predictor.
own_log_likelihood <- function(model, gives = "total", of_rows = FALSE) {
  own <- model$own
  size <- if (of_rows) nrow(model$x) else ncol(model$x)
  has_further <- length(model$parameters) > ncol(model$x)
  coefficients <- if (has_further) bquote(state[1:.(size)]) else quote(state)
  eta <- if (of_rows) coefficients else bquote(drop(x %*% .(coefficients)))
  if (!of_rows && any(model$offset != 0)) eta <- bquote(.(eta) + offset)
  extra <- lapply(size + seq_along(own$extra), function(at) bquote(state[[.(at)]]))
  fixed <- lapply(seq_along(own$arguments), function(at) bquote(arguments[[.(at)]]))
  further <- stats::setNames(c(extra, fixed), c(own$extra, names(own$arguments)))
  body <- as.call(c(quote(likelihood), quote(y), eta, with_log_scale(own$log_density, further)))
  if (gives != "terms" && any(model$weights != 1)) body <- bquote(weights * .(body))
  if (gives == "total") body <- call("sum", body)
  data <- list(
    likelihood = own$log_density, arguments = own$arguments, x = unname(model$x), y = model$y,
    offset = model$offset, weights = model$weights
  )
  as.function(c(formals(function(state) NULL), body), list2env(data, parent = baseenv()))
}

# Says whether the user's log-likelihood gives a term for each row, rather than their sum.
check_own_terms <- function(model, state) {
  terms <- suppressWarnings(own_log_likelihood(model, "terms")(unname(state)))
  rows <- nrow(model$x)
  if (!is.numeric(terms) || !length(terms) %in% c(1, rows)) {
    abort(
      "`likelihood` must return the log density of each of the ", format_count(rows),
      " rows, or their sum, not ", describe(terms), "."
    )
  }
  if (length(terms) != rows && any(model$weights != 1)) {
    abort("With `weights`, `likelihood` must return the log density of each row, not their sum.")
  }
  length(terms) == rows
}

# Whether each row's term depends on its own predictor alone. Any two rows differ in a bit of their
# numbers, so one of these halves moves either without the other.
is_own_by_row <- function(model, position, unit) {
  if (!model$own$pointwise) return(FALSE)
  terms <- own_log_likelihood(model, "terms", of_rows = TRUE)
  state <- row_state(model, position)
  rows <- seq_len(nrow(model$x))
  before <- suppressWarnings(terms(state))
  stays <- function(moves) {
    state[rows] <- state[rows] + moves * unit / 10 * sin(rows)
    after <- tryCatch(suppressWarnings(terms(state)), error = function(error) NULL)
    identical(after[!moves], before[!moves])
  }
  for (bit in 2^(0:log2(length(rows)))) {
    half <- rows %/% bit %% 2 == 1
    if (!stays(half) || !stays(!half)) return(FALSE)
  }
  TRUE
}

# The rows' predictors and the further parameters, at a `position` with no group effects.
row_state <- function(model, position, rows = seq_len(nrow(model$x))) {
  of_one <- function(at) {
    take_rows(model$x[, at, drop = FALSE] %*% position[at] + model$offset, rows)
  }
  etas <- unlist(lapply(equation_columns(model), of_one))
  unname(c(etas, position[seq_along(position) > ncol(model$x)]))
}

has_own_functions <- function(model) {
  model$likelihood == "own" || !is.null(model$curve) ||
    length(priors_of_family(model, "density")) > 0
}

# The sum of the log priors that Rust does not have, or NULL.
own_log_prior <- function(model) {
  term <- function(assigned) {
    at <- assigned$targets
    switch(assigned$prior$family,
      density = summed_prior(assigned$prior$log_density, at),
      jeffreys = if (at[1] <= ncol(model$x)) jeffreys_log_prior(model),
      zellner = zellner_log_prior(assigned, model),
      covariance = covariance_log_prior(assigned, ncol(model$y))
    )
  }
  add <- function(first, second) {
    force(first)
    force(second)
    function(state) first(state) + second(state)
  }
  Reduce(add, unlist(lapply(model$priors, term)))
}

summed_prior <- function(log_density, at) {
  force(at)
  if (length(with_log_scale(log_density, list())) > 0) {
    return(function(state) sum(log_density(state[at], log = TRUE)))
  }
  function(state) sum(log_density(state[at]))
}

warn_of_own_faults <- function(model, state) {
  judge <- function(fn, density, label, moving) {
    if (warn_if_code_unlogged(fn, label)) return()
    density <- interpreted_at_first(density)
    warn_if_misshapen(density, state, label, model$lower, model$upper, moving, whole = FALSE)
  }
  if (model$likelihood == "own") {
    total <- own_log_likelihood(model)
    of_state <- function(state) total(unname(state))
    judge(model$own$log_density, of_state, "`likelihood`", seq_along(state))
  }
  for (assigned in priors_of_family(model, "density")) {
    fn <- assigned$prior$log_density
    label <- paste("In `prior`, the `log_density` of", enumerate(names(state)[assigned$targets]))
    judge(fn, summed_prior(fn, assigned$targets), label, assigned$targets)
  }
}

jeffreys_log_prior <- function(model) {
  information <- likelihood_of(model)$information
  if (is.null(information)) return(NULL)
  rows <- merge_rows(model$x, model$offset, model$weights * (model$trials %||% 1))
  function(state) {
    weights <- rows$weights * information(drop(rows$x %*% state) + rows$offset)
    if (!all(is.finite(weights))) return(-Inf)
    sum(log(abs(diag(qr(rows$x * sqrt(weights), LAPACK = TRUE)$qr))))
  }
}

check_own_priors <- function(model, state) {
  for (assigned in priors_of_family(model, "density")) {
    at <- assigned$targets
    value <- suppressWarnings(assigned$prior$log_density(state[at]))
    if (!is.numeric(value) || !length(value) %in% c(1, length(at))) {
      abort(
        "In `prior`, the `log_density` of ", enumerate(model$parameters[at]), " must return one ",
        "number, or one for each parameter, not ", describe(value), "."
      )
    }
  }
}
