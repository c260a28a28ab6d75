#' Fit a regression again, with changes
#'
#' Changes the formula or any other argument of [bayesmh()], and keeps the rest.
#'
#' A fit stores its data and its other arguments, and `update()` works from those. So the objects of
#' the call may be gone, as they are after [readRDS()] in a new session, or for a fit that a
#' function made. If one of them has changed, as in a loop, the fit's own value is kept, with a
#' warning.
#'
#' An object is taken as it is now only where you can mean nothing else:
#'
#' - Your changes name it, or a column that you have added to your data.
#' - It has a value for each row, and you give new `data`.
#' - You change nothing, as in `update(fit)`, which fits the call again.
#' - It is read by a function of your own, and not named in the call.
#'
#' The stored data have all their columns, which a saved fit therefore holds too.
#'
#' A prior that names a term which the new model has not is left out.
#'
#' @param object A result of [bayesmh()].
#' @param formula. The changes to the formula, in which a dot stands for what was there. In a
#'   nonlinear formula it stands for that whole side.
#' @param ... Arguments of [bayesmh()], by name. `NULL` takes one out of the call.
#' @param evaluate Whether to fit, or only to return the call.
#' @return A new fit.
#' @examples
#' make <- function(rows, sd) bayesmh(mpg ~ wt + hp, rows, prior = list(hp = prior_normal(0, sd)))
#' fit <- make(mtcars, 1)
#' coef(update(fit, . ~ . - hp + qsec))
#' coef(update(fit, likelihood = "t", df = 4))
#' @exportS3Method stats::update rmcmc_bayesmh
update.rmcmc_bayesmh <- function(object, formula., ..., # nolint: object_name_linter. As in stats.
                                 evaluate = TRUE) {
  caller <- parent.frame()
  changes <- eval(substitute(alist(...)))
  if (sum(nzchar(names(changes))) < length(changes)) abort("Each argument in `...` needs a name.")
  asked <- changes
  if (!missing(formula.)) {
    new <- check_formula_changes(formula., caller)
    asked <- c(asked, new)
    is_curve <- !is.null(object$model$curve) || "start" %in% names(changes)
    changes$formula <- updated_formula(model_formula(object$model), new, is_curve)
  }
  is_kept <- !names(object$call)[-1] %in% names(changes)
  is_new <- !vapply(changes, is.null, NA)
  code <- c(as.list(object$call)[-1][is_kept], changes[is_new])
  call <- as.call(c(object$call[[1]], code))
  if (!check_flag(evaluate)) return(call)

  new <- lapply(which(is_new), function(at) {
    argument <- list(homes = home_labels(changes[[at]], caller))
    if (names(changes)[at] %in% data_arguments) return(argument)
    c(argument, list(value = if (at <= ...length()) ...elt(at) else changes[[at]]))
  })
  names <- c(unlist(lapply(asked, names_used)), new[["panel"]]$value)
  request <- list(is_refit = length(changes) == 0, names = names)
  kept <- lapply(which(is_kept), kept_argument, object, caller, request)
  arguments <- stats::setNames(c(kept, new), names(code))
  refit(object, call, arguments, names(changes), request, caller)
}

# Runs `call`, given what kept_argument() says of each of its `arguments`.
refit <- function(fit, call, arguments, changed, request, caller) {
  local_lost_objects(fit)
  inform_of_changed_globals(fit)
  inputs <- fit$inputs
  code <- as.list(call)[-1]
  has_new_data <- "data" %in% changed || isTRUE(arguments[["data"]]$is_changed)
  rows <- if (has_new_data) nrow(fit$model$x) else Inf
  formula <- arguments$formula$value
  place <- if (is.list(formula)) environment(formula[[1]]) else environment(formula)
  earlier <- if (!is.null(place)) earlier_objects(inputs$formula, c(formula), place, request, rows)
  if (length(earlier) > 0) {
    arguments$formula$value <- in_environment(formula, list2env(earlier, parent = place))
  }

  is_evaluated <- vapply(arguments, function(one) "value" %in% names(one), NA)
  lost <- intersect(unlist(lapply(arguments, `[[`, "lost")), names(inputs$arguments))
  scope <- list2env(as.list(inputs$arguments[lost]), parent = caller)
  unevaluated <- code[!is_evaluated & !names(code) %in% changed]
  list2env(earlier_objects(inputs$arguments, unevaluated, scope, request, rows), scope)
  quoted <- function(one) if (is.language(one$value)) call("quote", one$value) else one$value
  code[is_evaluated] <- lapply(arguments[is_evaluated], quoted)

  # In the order in which bayesmh() has them.
  places <- stats::setNames(as.list(seq_along(code)), names(code))
  order <- unlist(as.list(match.call(bayesmh, as.call(c(quote(bayesmh), places))))[-1])
  scope$.update <- list(
    call = `names<-`(call[c(1, order + 1)], c("", names(order))),
    homes = lapply(arguments[order], `[[`, "homes"), keeps_prior = !"prior" %in% changed
  )
  eval(as.call(c(bayesmh, code)), scope)
}

check_formula_changes <- function(new, caller) {
  if (is.character(new)) new <- reading("formula.", stats::as.formula(new, caller))
  if (!is.list(new) && !inherits(new, "formula")) {
    abort_argument("formula.", "a formula such as . ~ . + x", new)
  }
  new
}

# R would take the operators of a nonlinear formula for those of terms, and simplify them.
updated_formula <- function(old, new, is_curve) {
  if (is.list(new)) return(new)
  if (is.list(old)) return(lapply(old, stats::update, new))
  if (!is_curve) return(stats::update(old, new))
  filled <- function(code, part) do.call(substitute, list(code, list(. = part)))
  if (length(new) == 3) old[[2]] <- filled(new[[2]], old[[2]])
  old[[3]] <- filled(new[[length(new)]], old[[3]])
  old
}

# The priors that name something of this model, and those of their own parameters.
without_lost_priors <- function(prior, model) {
  if (!is.list(prior) || is.object(prior) || is.null(names(prior))) return(prior)
  is_of_model <- function(label) {
    find <- if (is_group_label(label, model)) covariance_targets else prior_targets
    !nzchar(label) || tryCatch(length(find(label, model)) > 0, rmcmc_error = function(error) FALSE)
  }
  is_kept <- vapply(names(prior), is_of_model, NA)
  for (round in seq_along(prior)) {
    is_kept <- is_kept | names(prior) %in% link_name(unlist(lapply(prior[is_kept], `[[`, "links")))
  }
  if (!all(is_kept)) {
    inform(
      "The new model has no ", enumerate(names(prior)[!is_kept], last = "or"), ", so that part of ",
      "`prior` is left out.",
      class = "rmcmc_lost_prior"
    )
  }
  prior[is_kept]
}
