# Checks of the steps of `mh_sample()`.

# Gives the steps with positions for their variables, their labels, and settled adaptation.
check_steps <- function(steps, variables, adapt, burnin, layout = NULL) {
  check_adapt(adapt)
  steps <- steps %||% step_walk()
  if (inherits(steps, "rmcmc_step")) steps <- list(steps)
  wanted <- "a list of steps, such as `step_walk()` and `step_gibbs()`"
  if (!is.list(steps) || length(steps) == 0) abort_argument("steps", wanted, steps)
  given_labels <- names(steps) %||% character(length(steps))
  adapts <- function(step) is.list(step) && identical(step$kind, "walk") && is.null(step$adapt)
  if (!any(vapply(steps, adapts, NA)) && !identical(adapt, adapt_control())) {
    warn(
      "`adapt` has no effect without a step_walk() that has no `adapt` of its own.",
      class = "rmcmc_argument_ignored"
    )
  }
  steps <- lapply(seq_along(steps), function(i) {
    step <- steps[[i]]
    if (!inherits(step, "rmcmc_step")) abort_argument(sprintf("steps[[%d]]", i), "a step", step)
    step <- unclass(step)
    owner <- paste("Step", i, "of `steps`")
    written <- step$variables
    step$variables <- match_variables(
      spell_out(written, variables, layout) %||% seq_along(variables), variables, owner
    )
    twice <- anyDuplicated(step$variables)
    if (twice > 0) abort(owner, " holds `", variables[step$variables[twice]], "` twice.")
    step$label <- given_labels[i]
    shown <- if (is.character(written) && !is.null(layout)) written else variables[step$variables]
    if (!nzchar(step$label)) step$label <- step_label(step$kind, shown)
    if (step$kind == "walk") {
      step$adapt <- settle_adaptation(step$adapt %||% adapt, burnin)
      if (!is.null(step$scale)) step$factor <- check_walk_scale(step, variables[step$variables])
    }
    step
  })
  unmoved <- setdiff(seq_along(variables), unlist(lapply(steps, `[[`, "variables")))
  if (length(unmoved) > 0) {
    abort(
      "No step moves ", enumerate(variables[unmoved]), ". Every variable in `initial` needs one ",
      "in `steps`; pass constants through `...`."
    )
  }
  steps
}

# The user's functions in `steps`, which has not been checked yet.
step_functions <- function(steps) {
  if (inherits(steps, "rmcmc_step")) steps <- list(steps)
  of_step <- function(step) if (inherits(step, "rmcmc_step")) Filter(is.function, unclass(step))
  if (is.list(steps)) unlist(lapply(steps, of_step), use.names = FALSE)
}

# The matrix that multiplies standard normals.
check_walk_scale <- function(step, moved) {
  scale <- step$scale
  labels <- if (is.matrix(scale)) rownames(scale) else names(scale)
  # One variable, or those with no names of their own, cannot be confused.
  if (length(labels) == length(moved) && length(moved) > 1 && !all(grepl("^var[0-9]+$", moved))) {
    scale <- take_rows(scale, order_by_names(labels, moved, "scale", "the step's variables"))
  }
  size <- length(step$variables)
  fits <- if (is.matrix(scale)) all(dim(scale) == size) else length(scale) %in% c(1, size)
  if (!fits) {
    abort(
      "The `scale` of step ", step$label, " must be one number, one for each variable, or a ",
      size, " x ", size, " matrix, not ", describe(scale), "."
    )
  }
  factor <- if (is.matrix(scale)) scale else diag(as.double(scale), size)
  widths <- apply(abs(factor), 1, max)
  is_positive <- all(if (is.matrix(scale)) widths > 0 else scale > 0)
  if (!is_positive || qr(factor / widths, 1e-12)$rank < size) {
    abort("The `scale` of step ", step$label, " must be positive, or a matrix of full rank.")
  }
  as.double(factor)
}

check_step_variables <- function(variables) {
  if (is.null(variables)) return(NULL)
  are_positions <- is.numeric(variables) && isTRUE(all(variables >= 1 & variables %% 1 == 0))
  if (!(is.character(variables) || are_positions) || length(variables) == 0 || anyNA(variables)) {
    abort_argument("variables", "the names or the positions of variables", variables)
  }
  if (anyDuplicated(variables)) {
    abort("`variables` holds ", enumerate(variables[duplicated(variables)][1]), " twice.")
  }
  as.vector(variables)
}

# A function that can be called with the arguments that `takes` describes.
check_step_function <- function(fn, takes, arg = deparse1(substitute(fn))) {
  wanted <- paste0("a function(", paste(takes, collapse = ", "), ")")
  if (missing(fn)) abort("`", arg, "` is missing: give ", wanted, ".")
  if (!is.function(fn)) abort_argument(arg, wanted, fn)
  own <- names(formals(args(fn)))
  if (length(own) < length(takes) && !"..." %in% own) {
    abort("`", arg, "` must be ", wanted, ", but is a function(", toString(own), ").")
  }
  fn
}

# With its arguments the other way round, it would reverse the Hastings correction.
check_proposal_density <- function(log_density) {
  check_step_function(log_density, c("y", "state"))
  first <- names(formals(args(log_density)))[1]
  if (first %in% c("state", "current", "from", "old")) {
    abort(
      "`log_density` must be a function(y, state), with the proposed values first, but its first ",
      "argument is `", first, "`."
    )
  }
}

# An independent proposal that expects the state is a common slip.
check_independent_draw <- function(step, arguments) {
  first <- utils::head(formals(args(step$draw)), 1)
  if (identical(as.character(first), "") && !names(first) %in% c("...", names(arguments))) {
    abort(
      "The `draw` of step ", step$label, " is called with no arguments, but needs `", names(first),
      "`. For a proposal that depends on the state, use `step_proposal()`."
    )
  }
}

# Data of the density, such as `sd`, may happen to share its name with an option of a proposal.
warn_if_one_sided <- function(step, arguments) {
  if (length(arguments) == 0 || is.null(step$log_density)) return()
  roles <- c("draw", "log_density")
  taken <- lapply(roles, function(role) names(step_arguments(step, role, arguments)))
  for (side in 1:2) {
    optional <- names(Filter(function(x) nzchar(deparse1(x)), formals(args(step[[roles[side]]]))))
    alone <- setdiff(intersect(taken[[side]], optional), c(taken[[3 - side]], "log"))
    if (length(alone) == 0) next
    warn(
      "The `", roles[side], "` of step ", step$label, " gets ", enumerate(alone), " from `...` in ",
      "place of its default, but its `", roles[3 - side], "` does not. Unless the two still ",
      "describe one proposal, the draws are wrong.",
      class = "rmcmc_one_sided_argument"
    )
  }
}
