# Estimated marginal means: the draws of each cell of the grid that emmeans has built.
# nolint start: object_name_linter. S3 methods.

#' @exportS3Method emmeans::emm_basis
emm_basis.rmcmc_bayesmh <- function(object, trms, xlev, grid, ..., misc, mode = NULL) {
  local_globals(object$globals, quietly = TRUE)
  local_lost_objects(object)
  check_no_foreign_options(...)
  model <- object$model
  rows <- grid_rows(misc$model, grid, misc$example)
  if (!is.null(mode) && is.null(model$categories)) {
    abort("`mode` needs an ordered or multinomial model.")
  }
  if (is_plain_predictor(model)) {
    draws <- spaced_draws(object, NULL, seq_len(ncol(model$x)))
    return(basis_of(rows$x, draws, link_labels(model)))
  }
  cells <- grid_draws(model, rows, spaced_draws(object, NULL, seq_along(model$parameters)), mode)
  basis_of(diag(ncol(cells$draws)), cells$draws, cells$labels)
}

# nolint end

# emmeans passes on all its own arguments, so only these are known to be meant for the model.
check_no_foreign_options <- function(...) {
  foreign <- c("epred", "re.form", "re_formula", "dpar", "nlpar", "resp", "rescale")
  given <- list(...)[which(...names() %in% foreign)]
  given <- Filter(function(value) !identical(value, NA) && !isFALSE(value), given)
  if (length(given) == 0) return()
  abort(
    "For a fit of bayesmh(), emmeans has no ", enumerate(names(given)), ". Its means leave out ",
    "group effects, and `regrid = \"response\"` puts them on the scale of the response."
  )
}

# Whether a row has one linear predictor, and that is its place on the scale of the link.
is_plain_predictor <- function(model) {
  is.null(model$equation_of) && is.null(model$curve) && is.null(model$categories)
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
    labels = list(ylevs = layers, postGridHook = named_estimate(sub("^cum.", "cum", mode)))
  )
}

named_estimate <- function(name) {
  function(object, ...) stats::update(object, estName = name, silent = TRUE)
}
