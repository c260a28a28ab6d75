# What can be said against the group terms of a regression, before its run.

check_groups <- function(model) {
  if (model$likelihood == "bernoulli" && length(model$groups) > 0) {
    abort("With group terms in `formula`, use \"logit\" or \"probit\" as the `likelihood`.")
  }
  for (group in model$groups) {
    if (length(group$levels) < 2) {
      abort(
        "The grouping factor `", group$name, "` must have at least two levels, but only ",
        describe(group$levels), " is in the rows that are used. Remove it from `formula`."
      )
    }
    check_group_effects(group)
    for (part in unique(group_by_equation(group))) {
      if (length(part$levels) == nrow(part$z)) check_level_for_each_row(part, model)
      check_slopes_vary(part)
      warn_if_slopes_uncentred(part)
      if (is.null(model$curve)) warn_if_also_fixed(part, model)
    }
  }
}

check_group_effects <- function(group) {
  effects <- colnames(group$z)
  if (anyDuplicated(effects)) {
    abort(
      "`formula` gives `", group$name, "` the effect `", effects[anyDuplicated(effects)],
      "` twice. A term (x | g) has an intercept too: write (0 + x | g) to leave that out."
    )
  }
  if (length(effects) > most_effects) {
    abort(
      "`formula` gives each level of `", group$name, "` ", length(effects), " effects, but ",
      "bayesmh() fits at most ", most_effects, ". For a factor f, try (1 | g/f) and not (f | g)."
    )
  }
  for (effect in effects[colSums(group$z != 0) == 0]) {
    abort("In `formula`, the slope of `", effect, "` for `", group$name, "` is of all zeros.")
  }
}

most_effects <- 30

# Counts can show more spread than their likelihood has. Other outcomes cannot tell.
check_level_for_each_row <- function(group, model) {
  if (!"(Intercept)" %in% colnames(group$z)) return()
  cause <- paste0("The grouping factor `", group$name, "` has a level for every row, so ")
  if (model$likelihood %in% c("normal", "lognormal", "t")) {
    abort(cause, "its variance cannot be told from `sigma2`. Remove it from `formula`.")
  }
  is_choice <- likelihood_of(model)$response %in% c("binary", "ordered", "nominal")
  if (is_choice && all(model$trials <= 1)) {
    warn(
      cause, "with one trial in each the data say next to nothing of its variance.",
      class = "rmcmc_unidentified"
    )
  }
}

# With no intercept beside it, such a slope gives the levels unequal variances, which may be meant.
check_slopes_vary <- function(group) {
  first <- match(group$index, group$index)
  is_level <- colSums(group$z != group$z[first, , drop = FALSE]) == 0
  slopes <- setdiff(colnames(group$z)[is_level], "(Intercept)")
  if (length(slopes) == 0) return()
  cause <- paste0(
    "In `formula`, ", enumerate(slopes), if (length(slopes) == 1) " does" else " do",
    " not vary within any level of `", group$name, "`, so a level's slope "
  )
  if ("(Intercept)" %in% colnames(group$z)) {
    abort(cause, "cannot be told from its intercept. Keep it outside the group term.")
  }
  warn(cause, "is only an intercept of another size.", class = "rmcmc_unidentified")
}

# The intercepts are those where each slope's variable is 0. Far from the data, they must offset the
# slopes almost exactly, which no prior here expects.
warn_if_slopes_uncentred <- function(group) {
  if (!"(Intercept)" %in% colnames(group$z)) return()
  centres <- colMeans(group$z)
  is_far <- abs(centres) > 8 * apply(group$z, 2, stats::sd) & colnames(group$z) != "(Intercept)"
  for (at in which(is_far)) {
    name <- colnames(group$z)[at]
    warn(
      "`", name, "` is far from 0, where `", group$name, "` has its intercepts, so their prior ",
      "holds the slopes back. Centre it: write I(", name, if (centres[at] > 0) " - " else " + ",
      number_labels(signif(abs(centres[at]), 4)), ").",
      class = "rmcmc_uncentred_slope"
    )
  }
}

warn_if_also_fixed <- function(group, model) {
  is_fixed <- group$name %in% without_backquotes(attr(model$fixed_terms, "term.labels")) &&
    all(names(group$variables) %in% names(model$levels))
  if (!is_fixed || !"(Intercept)" %in% colnames(group$z)) return()
  warn(
    "`formula` gives each level of `", group$name, "` both a coefficient and a group intercept, ",
    "so the data say nothing of the intercepts' variance. Keep one of the two.",
    class = "rmcmc_unidentified"
  )
}
