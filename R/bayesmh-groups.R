# The grouping factors of a regression, in the fit and in `newdata`.
#
# A model has one element of `groups` for each, with:
#   name, levels  as lme4 gives them
#   variables     the levels of each variable that it is made of, by its name in the model frame
#   keys          each level's codes in those
#   index, z      each row's level, and what each of a level's effects multiplies there
#   designs       the `terms` and `contrasts` that give `z`
#   sources       the term that each column of `z` comes from
#   covariances   each has the `columns` of `z` that are correlated, and a `prior`

# The groups of the `bars`, as yet without their effects.
read_group_levels <- function(bars, frame) {
  by <- lapply(bars, function(bar) frame_names(unique(bar$by), frame))
  grouping <- vapply(by, function(names) paste(sort(names), collapse = ":"), "")
  read <- function(at) {
    names <- by[[at[1]]]
    factors <- Map(grouping_factor, frame[names], names)
    codes <- unname(lapply(factors, as.integer))
    joined <- Reduce(function(key, code) (match(key, sort(unique(key))) - 1) * max(code) + code, codes)
    first <- match(sort(unique(joined)), joined)
    labels <- do.call(paste, c(unname(lapply(factors, function(x) x[first])), sep = ":"))
    list(
      name = paste(names, collapse = ":"), levels = make.unique(labels),
      variables = lapply(factors, levels), keys = level_keys(lapply(codes, `[`, first)),
      index = match(joined, joined[first]), bars = bars[at]
    )
  }
  unname(lapply(split(seq_along(bars), factor(grouping, unique(grouping))), read))
}

grouping_factor <- function(column, name) {
  if (NCOL(column) != 1) abort("The grouping factor `", name, "` must have one column.")
  if (is.character(column) && "" %in% column) inform_of_empty_text(name)
  if (is.factor(column)) droplevels(column) else factor(column)
}

level_keys <- function(codes) {
  if (length(codes) == 1) codes[[1]] else do.call(paste, unname(codes))
}

with_group_effects <- function(group, frame, contrasts) {
  parts <- lapply(group$bars, function(bar) partial_design(bar$effects, frame, contrasts))
  design <- function(bar, z) list(terms = bar$effects, contrasts = attr(z, "contrasts"))
  group$designs <- Map(design, group$bars, parts)
  group$z <- bind_designs(parts)
  source <- function(bar, z) c("1", attr(bar$effects, "term.labels"))[attr(z, "assign") + 1]
  group$sources <- unlist(Map(source, group$bars, parts))
  sizes <- vapply(parts, ncol, 0L)
  sets <- function(bar, columns) if (bar$is_correlated) list(columns) else as.list(columns)
  columns <- Map(sets, group$bars, split(seq_len(sum(sizes)), rep(seq_along(sizes), sizes)))
  group$covariances <- lapply(unlist(columns, FALSE), function(columns) list(columns = columns))
  group[names(group) != "bars"]
}

bind_designs <- function(parts) {
  z <- do.call(cbind, parts)
  `attributes<-`(z, list(dim = dim(z), dimnames = list(NULL, colnames(z))))
}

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
    if (length(group$levels) == nrow(group$z)) check_level_for_each_row(group, model)
    check_slopes_vary(group)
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
  if (likelihood_of(model)$response == "binary" && all(model$trials <= 1)) {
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

# The names of the variables, which are rstanarm's. Each covariance has its lower triangle.
covariance_names <- function(group, covariance) {
  effects <- colnames(group$z)[covariance$columns]
  names <- outer(effects, effects, function(i, j) paste0("Sigma[", group$name, ":", i, ",", j, "]"))
  names[lower.tri(names, diag = TRUE)]
}

spread_names <- function(model) {
  of_group <- function(group) lapply(group$covariances, covariance_names, group = group)
  unlist(lapply(model$groups, of_group))
}

effect_names <- function(model) {
  of_group <- function(group) {
    effects <- rep(colnames(group$z), each = length(group$levels))
    paste0("b[", effects, " ", group$name, ":", group$levels, "]")
  }
  unlist(lapply(model$groups, of_group))
}

effect_counts <- function(model) {
  vapply(model$groups, function(group) as.double(length(group$levels)) * ncol(group$z), 0)
}

# How many variables come before the effects.
principal_count <- function(model) {
  length(model$parameters) + length(spread_names(model))
}

# The covariance of a level's effects, as an array of draw x effect x effect.
covariance_draws <- function(group, draws) {
  effects <- colnames(group$z)
  sigma <- array(0, c(nrow(draws), length(effects), length(effects)), list(NULL, effects, effects))
  for (covariance in group$covariances) {
    at <- covariance$columns
    places <- which(lower.tri(diag(length(at)), diag = TRUE), arr.ind = TRUE)
    entries <- draws[, covariance_names(group, covariance), drop = FALSE]
    for (k in seq_len(nrow(places))) {
      ends <- at[places[k, ]]
      sigma[, ends[1], ends[2]] <- sigma[, ends[2], ends[1]] <- entries[, k]
    }
  }
  sigma
}
