# The grouping factors of a regression, in the fit and in `newdata`.
#
# A model has one element of `groups` for each, with:
#   name, levels  as lme4 gives them
#   variables     the levels of each variable that it is made of, by its name in the model frame
#   keys          each level's codes in those
#   index, z      each row's level, and what each of a level's effects multiplies there
#   designs       the `terms` and `contrasts` that give `z`
#   sources       the term that each column of `z` comes from
#   equation_of   where a row has several predictors, the one of each column of `z`. Those columns
#                 then have their `plain_names` too, which do not say so.
#   covariances   each has the `columns` of `z` that are correlated, and a `prior`

# The groups of the `bars`, as yet without their effects. `frame` has the `kept` rows of `source`.
read_group_levels <- function(bars, frame, source, kept) {
  if (length(bars) == 0) return(NULL)
  by <- lapply(bars, function(bar) frame_names(unique(bar$by), frame))
  frame <- with_exact_ids(frame, unlist(by), source, kept)
  grouping <- vapply(by, function(names) paste(sort(names), collapse = ":"), "")
  read <- function(at) {
    names <- by[[at[1]]]
    factors <- Map(grouping_factor, frame[names], names)
    codes <- unname(lapply(factors, as.integer))
    join <- function(key, code) (match(key, sort(unique(key))) - 1) * max(code) + code
    joined <- Reduce(join, codes)
    first <- match(sort(unique(joined)), joined)
    labels <- do.call(paste, c(unname(lapply(factors, function(x) x[first])), sep = ":"))
    list(
      name = bars[[at[1]]]$name, levels = make.unique(labels),
      variables = lapply(factors, levels), keys = level_keys(lapply(codes, `[`, first)),
      index = match(joined, joined[first]), bars = bars[at]
    )
  }
  unname(lapply(split(seq_along(bars), factor(grouping, unique(grouping))), read))
}

grouping_factor <- function(column, name) {
  if (NCOL(column) != 1) abort("The grouping factor `", name, "` must have one column.")
  if (is.character(column) && "" %in% column) inform_of_empty_text(name)
  if (is.factor(column)) return(droplevels(column))
  values <- sort(unique(column))
  labels <- level_labels(values)
  factor(labels, unique(labels))[match(column, values)]
}

# As as.character() gives them, but a label never depends on the other values, and tells long
# identifiers apart.
level_labels <- function(values) {
  if (inherits(values, "POSIXct")) {
    return(sub(" 00:00:00$", "", format(values, "%Y-%m-%d %H:%M:%S")))
  }
  labels <- as.character(values)
  is_long <- if (is.double(values) && !is.object(values)) which(abs(values) >= 1e15)
  replace(labels, is_long, sprintf("%.0f", as.double(values[is_long])))
}

# `frame` with the exact digits of each grouping variable among `names` that has 64-bit integers,
# which the frame may have as numbers. Its rows are the `kept` ones of `source`.
with_exact_ids <- function(frame, names, source, kept = TRUE) {
  values <- source_values(lapply(intersect(names, names(frame)), as.name), source)
  for (name in names(Filter(function(x) inherits(x, "integer64"), values))) {
    ids <- bit64::as.integer64(values[[name]])[kept]
    frame[[name]] <- factor(as.character(ids), as.character(sort(unique(ids))))
  }
  frame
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
  if (!is.null(group$bars[[1]]$equation)) {
    group <- with_equation_names(group, sizes)
    # The parameters on the left of one formula in `random` are correlated.
    key <- function(bar, at) if (bar$is_correlated) bar$set %||% -at else -at
    keys <- unlist(Map(key, group$bars, seq_along(sizes)))
    join <- function(same) if (length(same) > 1) list(unname(unlist(same))) else same[[1]]
    columns <- lapply(unname(split(columns, match(keys, keys))), join)
  }
  group$covariances <- lapply(unlist(columns, FALSE), function(columns) list(columns = columns))
  group[names(group) != "bars"]
}

# `sizes` are the numbers of columns of the bars.
with_equation_names <- function(group, sizes) {
  field <- function(name) unlist(Map(rep, lapply(group$bars, `[[`, name), sizes))
  plain <- colnames(group$z)
  names <- paste0(c(field("prefix"), field("parameter")), ":", plain)
  is_parameter <- !is.null(group$bars[[1]]$parameter) & plain == "(Intercept)"
  colnames(group$z) <- replace(names, is_parameter, field("parameter")[is_parameter])
  c(group, list(equation_of = field("equation"), plain_names = plain))
}

# The group as each predictor alone has it.
group_by_equation <- function(group) {
  if (is.null(group$equation_of)) return(list(group))
  of_one <- function(at) {
    replace(group, "z", list(`colnames<-`(group$z[, at, drop = FALSE], group$plain_names[at])))
  }
  lapply(split(seq_along(group$equation_of), group$equation_of), of_one)
}

bind_designs <- function(parts) {
  z <- do.call(cbind, parts)
  `attributes<-`(z, list(dim = dim(z), dimnames = list(NULL, colnames(z))))
}

# The names of the variables, which are rstanarm's. Each covariance has its lower triangle.
covariance_names <- function(group, covariance) {
  effects <- colnames(group$z)[covariance$columns]
  names <- outer(effects, effects, function(i, j) paste0("Sigma[", group$name, ":", i, ",", j, "]"))
  names[lower.tri(names, diag = TRUE)]
}

# For each covariance: its `size`, its `names` among the variables, its `label` for `prior`, and
# the model's own `covariance` and `group`.
all_covariances <- function(model) {
  of_one <- function(covariance, group) {
    list(
      size = length(covariance$columns), names = covariance_names(group, covariance),
      label = covariance_label(group, covariance), covariance = covariance, group = group
    )
  }
  unlist(lapply(model$groups, function(group) lapply(group$covariances, of_one, group)), FALSE)
}

spread_names <- function(model) {
  unlist(lapply(all_covariances(model), `[[`, "names"))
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
