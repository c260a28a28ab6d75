# Estimated marginal means. emmeans builds a grid of the predictors, and gets its draws from here.
# nolint start: object_name_linter. S3 methods.

#' @exportS3Method emmeans::recover_data
recover_data.rmcmc_bayesmh <- function(object, data = NULL, ...) {
  local_globals(object$globals, quietly = TRUE)
  local_lost_objects(object)
  study <- read_predictors(object, data, NA)
  model <- object$model
  # A lag is a variable of its own, but the classes of a number must follow that number.
  classes <- study$parts$atoms[study$parts$classes]
  study$model$row_code <- lapply(study$model$row_code, function(code) {
    do.call(substitute, list(code, classes))
  })
  table <- study$table_at(list())[study$used, , drop = FALSE]
  terms <- grid_terms(study, names(table))
  extracted <- grep("$", all.vars(terms), fixed = TRUE, value = TRUE)
  # emmeans takes text for the reason of a failure.
  if (length(extracted) > 0) {
    return(paste0(
      "emmeans needs plain names, and the formula has ", enumerate(extracted), ". Fit the model ",
      "again with `data`, and name its columns."
    ))
  }
  plain <- lapply(table[intersect(names(table), all.vars(terms))], grid_column)
  frame <- structure(plain, row.names = seq_len(nrow(table)), class = "data.frame")
  recovered <- emmeans::recover_data(
    call("bayesmh", formula = grid_formula(model, terms)), terms, NULL, data = frame,
    params = setdiff(all.vars(terms), names(frame))
  )
  if (is.null(data) && nrow(recovered) == nrow(table)) {
    recovered[["(weights)"]] <- fitting_weights(model) * (model$trials %||% 1)
  }
  structure(recovered, misc = list(model = study$model, example = table[1, , drop = FALSE]))
}

#' @exportS3Method emmeans::emm_basis
emm_basis.rmcmc_bayesmh <- function(object, trms, xlev, grid, ..., misc, mode = NULL) {
  local_globals(object$globals, quietly = TRUE)
  local_lost_objects(object)
  model <- object$model
  rows <- grid_rows(misc$model, grid, misc$example)
  if (is_plain_predictor(model)) {
    if (!is.null(mode)) abort("`mode` needs an ordered or multinomial model.")
    draws <- spaced_draws(object, NULL, seq_len(ncol(model$x)))
    return(basis_of(rows$x, draws, link_labels(model)))
  }
  cells <- grid_draws(model, rows, spaced_draws(object, NULL, seq_along(model$parameters)), mode)
  basis_of(diag(ncol(cells$draws)), cells$draws, cells$labels)
}

# nolint end

# Whether a row has one linear predictor, and that is its place on the scale of the link.
is_plain_predictor <- function(model) {
  is.null(model$equation_of) && is.null(model$curve) && is.null(model$categories)
}

# Terms that tell emmeans which variables there are, which are factors and which interact. The
# design comes from the fit's own code.
grid_terms <- function(study, columns) {
  model <- study$model
  known <- variable_code(model$terms)
  code_of_variable <- function(code) {
    model$row_code[[Position(function(one) identical(one, code), known)]]
  }
  as_variables <- function(code) {
    lapply(intersect(variables_in(code), columns), function(name) {
      if (name %in% names(study$parts$levels)) call("factor", as.name(name)) else as.name(name)
    })
  }
  joined <- function(operator, parts) Reduce(function(a, b) call(operator, a, b), parts)
  of_equation <- function(terms) {
    terms <- stats::delete.response(terms)
    code <- lapply(variable_code(terms), code_of_variable)
    of_term <- function(k) joined(":", as_variables(code[attr(terms, "factors")[, k] > 0]))
    lapply(seq_along(attr(terms, "term.labels")), of_term)
  }
  equations <- model$equation_terms %||% list(fixed_terms(model))
  parts <- unlist(lapply(unname(equations), of_equation))
  offsets <- model$row_code[attr(model$terms, "offset")]
  if (!is.null(model$offset_call)) {
    offsets <- c(offsets, call("offset", model$row_code[[length(model$row_code)]]))
  }
  # emmeans adds an offset to a linear predictor itself, and lets the user set it.
  parts <- c(parts, if (is_plain_predictor(model)) unname(offsets) else as_variables(offsets))
  place <- list2env(as.list(model$constants), parent = environment(model$terms))
  place$offset <- stats::offset
  stats::terms(stats::as.formula(call("~", joined("+", c(list(1), parts))), place))
}

# emmeans undoes a function on the left, as in log(y), which is right only for a plain number.
grid_formula <- function(model, terms) {
  response <- model$terms[[2]]
  is_number <- likelihood_of(model)$response %in% c("real", "positive", "duration") &&
    !"Surv" %in% all.names(response)
  call("~", if (is_number) response else quote(response), terms[[2]])
}

grid_column <- function(column) {
  if (is.object(column) && !is.factor(column)) without_class(column) else column
}

# The rows of `grid`, with the classes that the columns of `example` have.
grid_rows <- function(model, grid, example) {
  table <- example[rep(1, nrow(grid)), , drop = FALSE]
  for (name in intersect(names(table), names(grid))) {
    values <- grid[[name]]
    if (is.object(table[[name]]) && !is.factor(table[[name]]) && !is.object(values)) {
      attributes(values) <- attributes(table[[name]])
    }
    table[[name]] <- values
  }
  rows <- all_prediction_rows(model, table, "link", NULL, NA)
  data_rows(rows, seq_len(nrow(table)))
}

basis_of <- function(x, draws, labels) {
  attributes(x) <- list(dim = dim(x), dimnames = list(NULL, colnames(draws)))
  list(
    X = x, bhat = colMeans(draws), nbasis = matrix(NA), V = stats::cov(draws),
    dffun = function(k, dfargs) Inf, dfargs = list(), misc = labels, post.beta = draws
  )
}

link_labels <- function(model) {
  family <- likelihood_of(model)
  links <- c(logistic = "logit", normal = "probit", extreme = "cloglog", exp = "log")
  if (!isTRUE(family$shape %in% names(links))) return(list())
  label <- switch(family$response, binary = , ordered = "prob", count = "rate", "response")
  list(tran = links[[family$shape]], inv.lbl = label)
}

# The `draws` of each cell of the grid, layer after layer, and the `labels` that emmeans gives them.
grid_draws <- function(model, rows, draws, mode) {
  modes <- switch(model$likelihood,
    ologit = , oprobit = c("latent", "prob", "cum.prob", "exc.prob", "mean.class"),
    mlogit = c("prob", "latent")
  )
  if (!is.null(mode) && is.null(modes)) abort("`mode` needs an ordered or multinomial model.")
  mode <- if (is.null(modes)) "link" else check_choice(mode %||% modes[1], modes, "mode")
  cells <- nrow(rows$x) * max(length(model$categories), predictor_count(model))
  check_memory(cells * (3 * nrow(draws) + 2 * cells), "at")
  if (mode != "link") return(category_draws(model, rows, draws, mode))
  labels <- link_labels(model)
  if (model$likelihood == "mvnormal") labels$ylevs <- list(rep.meas = names(model$equation_terms))
  list(draws = predict_part(model, rows, draws, "link"), labels = labels)
}

category_draws <- function(model, rows, draws, mode) {
  categories <- model$categories
  count <- length(categories)
  # Applies a matrix to the layers of each row.
  mixed <- function(values, weights) {
    matrix(matrix(values, ncol = nrow(weights)) %*% weights, nrow(draws))
  }
  by_category <- stats::setNames(list(categories), c(all.vars(model$terms[[2]]), "response")[1])
  if (mode == "latent") {
    eta <- predict_part(model, rows, draws, "link")
    # Both are centred, as emmeans does for polr() and multinom().
    if (model$likelihood == "mlogit") {
      centring <- (diag(count) - 1 / count)[-1, , drop = FALSE]
      return(list(draws = mixed(eta, centring), labels = list(ylevs = by_category)))
    }
    centres <- rowMeans(draws[, cut_positions(model), drop = FALSE])
    return(list(draws = eta - centres, labels = list()))
  }
  is_below <- outer(seq_len(count), seq_len(count - 1), "<=")
  weights <- switch(mode,
    prob = diag(count), cum.prob = is_below, exc.prob = !is_below,
    mean.class = cbind(seq_len(count))
  )
  cuts <- list(cut = paste(categories[-count], categories[-1], sep = "|"))
  layers <- switch(mode, prob = by_category, cum.prob = , exc.prob = cuts)
  list(
    draws = mixed(predict_part(model, rows, draws, "probs"), weights),
    labels = list(ylevs = layers, postGridHook = named_estimate(mode))
  )
}

named_estimate <- function(name) {
  function(object, ...) stats::update(object, estName = name, silent = TRUE)
}
