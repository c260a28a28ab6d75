# What the group effects add to a prediction.
#
# The rows to predict have `groups`, with an `index` and a `z` for each of the model's. An index
# beyond the fit's levels is of a new one, and has an element of `seeds` that gives its effects.

# For each group, which of its effects `form` asks for: lme4's `re.form`.
chosen_effects <- function(model, form) {
  is_formula <- inherits(form, "formula")
  if (!is.null(form) && !is_formula && !identical(form, NA)) {
    abort_argument("re.form", "NULL, NA or a formula such as ~ (1 | g)", form)
  }
  chosen <- lapply(model$groups, function(group) rep(is.null(form), ncol(group$z)))
  bars <- if (is_formula) split_bars(form[[length(form)]])
  if (length(all.vars(bars$rest)) > 0) {
    abort("`re.form` must have only group terms, as ~ (1 | g) has.")
  }
  for (bar in unlist(lapply(bars$bars, read_bar), recursive = FALSE)) {
    by <- vapply(bar$by, deparse1, "")
    at <- Position(function(group) setequal(names(group$variables), by), model$groups)
    wanted <- c(if (attr(bar$effects, "intercept") == 1) "1", attr(bar$effects, "term.labels"))
    if (is.na(at) || !all(wanted %in% model$groups[[at]]$sources)) {
      abort("`re.form` has a term for `", bar$name, "` that the fit has not.")
    }
    chosen[[at]] <- chosen[[at]] | model$groups[[at]]$sources %in% wanted
  }
  chosen
}

# `newdata` may lack the variables of group terms that are left out, and any grouping factor.
with_absent_groups <- function(data, model, chosen) {
  if (is.null(model$groups) || !is.data.frame(data)) return(data)
  used <- model$groups[vapply(chosen, any, NA)]
  slopes <- lapply(unlist(lapply(used, `[[`, "designs"), FALSE), `[[`, "terms")
  needed <- variables_in(c(list(model$fixed_terms, model$offset_call), slopes))
  absent <- setdiff(variables_in(model$row_code), c(needed, names(data)))
  absent <- intersect(absent, model$data_variables)
  by <- unlist(lapply(used, function(group) names(group$variables)))
  missed <- intersect(absent, variables_in(model$row_code[by]))
  if (length(missed) > 0) {
    inform(
      "`newdata` lacks ", enumerate(missed), ", so each row is of a new level, whose effects are ",
      "drawn from their population. `re.form = NA` leaves them out.",
      class = "rmcmc_new_levels"
    )
  }
  for (name in absent) data[[name]] <- NA
  data
}

# Rows share a new level if they have the same values, and never if one of those is missing.
new_group_index <- function(group, frame, source, is_used) {
  columns <- with_exact_ids(frame, names(group$variables), source)[names(group$variables)]
  texts <- Map(as_levels, lapply(columns, level_labels), group$variables)
  code <- function(text, levels) match(text, union(levels, text[!is.na(text)]))
  codes <- Map(code, texts, group$variables)
  is_missing <- Reduce(`|`, lapply(codes, is.na))
  keys <- level_keys(codes)
  new <- setdiff(keys[!is_missing], group$keys)
  if (is_used && length(new) > 0) {
    labels <- do.call(paste, c(unname(lapply(texts, `[`, match(new, keys))), sep = ":"))
    inform(
      "`newdata` has levels of `", group$name, "` that the fit has not seen, whose effects are ",
      "drawn from their population: ", enumerate(labels, "\"", most = 4), ".",
      class = "rmcmc_new_levels"
    )
  }
  known <- c(group$keys, new)
  replace(match(keys, known), is_missing, length(known) + seq_len(sum(is_missing)))
}

new_group_rows <- function(group, index, frame) {
  part <- function(design) partial_design(design$terms, frame, design$contrasts, "newdata")
  list(index = index, z = bind_designs(lapply(group$designs, part)))
}

# Gives the effects that are not `chosen` nothing to multiply, and seeds the new levels. A level's
# seed gives it the same effects in every part of the rows.
settle_group_rows <- function(rows, group, chosen) {
  rows <- rows[c("index", "z")]
  rows$z[, !chosen] <- 0
  new <- max(rows$index) - length(group$levels)
  if (new > 0 && any(chosen)) rows$seeds <- sample.int(.Machine$integer.max, new)
  rows
}

group_rows <- function(rows, at) {
  list(index = rows$index[at], z = rows$z[at, , drop = FALSE], seeds = rows[["seeds"]])
}

# Adds to `eta`, a matrix of draws x rows for each predictor, the effects of the rows' levels.
with_effects_added <- function(eta, model, data, draws) {
  before <- principal_count(model) + cumsum(c(0, effect_counts(model)))
  for (k in seq_along(model$groups)) {
    rows <- data$groups[[k]]
    count <- length(model$groups[[k]]$levels)
    is_new <- rows$index > count
    new <- unique(rows$index[is_new])
    used <- which(colSums(rows$z != 0) > 0)
    if (length(new) > 0 && length(used) > 0) {
      drawn <- population_effects(model$groups[[k]], draws, rows$seeds[new - count])
    }
    for (j in used) {
      # A row with nothing to multiply may have no draws of its effects either.
      columns <- replace(before[k] + (j - 1) * count + rows$index, is_new | rows$z[, j] == 0, 1)
      effects <- draws[, columns, drop = FALSE]
      if (length(new) > 0) effects[, is_new] <- drawn[[j]][, match(rows$index[is_new], new)]
      if (any(rows$z[, j] != 1)) effects <- effects * rep(rows$z[, j], each = nrow(draws))
      at <- model$groups[[k]]$equation_of[j] %||% 1
      eta[[at]] <- eta[[at]] + effects
    }
  }
  eta
}

# For each effect, a matrix of draws x new levels.
population_effects <- function(group, draws, seeds) {
  root <- cholesky_by_draw(covariance_draws(group, draws))
  size <- ncol(group$z)
  seeded <- function(seed) {
    set.seed(seed, "Mersenne-Twister", "Inversion")
    stats::rnorm(nrow(draws) * size)
  }
  normals <- keeping_seed(vapply(seeds, seeded, double(nrow(draws) * size)))
  dim(normals) <- c(nrow(draws), size, length(seeds))
  of_effect <- function(i) {
    terms <- lapply(seq_len(i), function(j) root[, i, j] * normals[, j, ])
    matrix(Reduce(`+`, terms), nrow(draws))
  }
  lapply(seq_len(size), of_effect)
}

# The lower triangular root of each matrix in an array of draw x row x column.
cholesky_by_draw <- function(sigma) {
  root <- 0 * sigma
  for (j in seq_len(ncol(sigma))) {
    for (i in j:ncol(sigma)) {
      rest <- sigma[, i, j] - rowSums(root[, i, , drop = FALSE] * root[, j, , drop = FALSE])
      root[, i, j] <- if (i == j) sqrt(pmax(rest, 1e-16 * sigma[, j, j])) else rest / root[, j, j]
    }
  }
  root
}
