# What update() takes for all that it is not given: what the fit has stored, or the objects of its
# call as they are now.
#
# A `request` says whether update() `is_refit`, with no changes at all, and has the `names` that its
# changes use.

# The `value` and the `homes` of the argument at this place in the fit's call, and whether it
# `is_changed`. One that is looked up in `data` has no value, but the names that are `lost`.
kept_argument <- function(at, fit, caller, request) {
  code <- fit$call[[at + 1]]
  name <- names(fit$call)[at + 1]
  now <- home_labels(code, caller)
  homes <- fit$inputs$homes[[at]] %||% now
  lost <- names(homes)[is.na(now[names(homes)]) | now[names(homes)] != homes]
  stored <- fit$inputs$values[[at]]
  if (name %in% data_arguments && is.null(stored)) return(list(homes = homes, lost = lost))
  if (is.null(fit$inputs)) return(list(value = eval(code, caller), homes = now))
  as_stored <- list(value = stored, homes = homes)
  if (!is.language(code) || (name == "formula" && "~" %in% all.names(code))) return(as_stored)
  if (length(lost) == 0) return(current_argument(name, code, stored, caller, request, as_stored))
  other <- if (is.name(code) && length(now) > 0) get0(lost, caller)
  if (!is.null(other) && !is_same_input(other, stored)) {
    inform(
      "The `", deparse1(code), "` here is not the one of the fit, which is kept. To use it, give `",
      name, " = ", deparse1(code), "`.",
      class = "rmcmc_changed_object"
    )
  }
  as_stored
}

# For an argument whose objects are all where they were.
current_argument <- function(name, code, stored, caller, request, as_stored) {
  seed <- current_seed()
  value <- tryCatch(eval(code, caller), error = function(error) stored)
  if (is_same_input(value, stored)) return(as_stored)
  added <- if (name == "data") setdiff(names(columns_in(value)), names(columns_in(stored)))
  has_only_grown <- length(added) > 0 && has_columns_of(value, stored, added)
  label <- strtrim(deparse1(code), 60)
  if (request$is_refit || any(added %in% request$names)) {
    if (request$is_refit || !has_only_grown) inform_of_current_objects(label)
    return(list(value = value, homes = as_stored$homes, is_changed = !has_only_grown))
  }
  set_current_seed(seed)
  if (!has_only_grown) warn_of_earlier_objects(label, paste0("give `", name, " = ", label, "`"))
  as_stored
}

is_same_input <- function(value, stored) {
  if (identical(value, stored, ignore.environment = TRUE)) return(TRUE)
  # A data.table gains indices as it is read.
  if (is.data.frame(stored)) return(is.data.frame(value) && has_columns_of(value, stored))
  # A formula may have been given as text.
  text <- function(formula) lapply(c(formula), function(one) deparse1(stats::as.formula(one)))
  is_formula <- inherits(if (is.list(stored)) stored[1][[1]] else stored, "formula")
  is_formula && tryCatch(identical(text(value), text(stored)), error = function(error) FALSE)
}

# Whether `data` have those and the `added` ones, and no others.
has_columns_of <- function(data, stored, added = NULL) {
  columns <- columns_in(data)
  identical(columns[!names(columns) %in% added], columns_in(stored))
}

columns_in <- function(data) {
  if (is.matrix(data)) data <- as.data.frame(unclass(data))
  if (is.list(data)) as.list(data)[TRUE]
}

# Of the `stored` objects that some `code` uses, those that have changed in `place` and are to keep
# their earlier values. Any with so many `rows` belongs to data that have been replaced.
earlier_objects <- function(stored, code, place, request, rows = Inf) {
  homes <- own_homes(intersect(names(stored), unlist(lapply(code, names_used))), place)
  has_changed <- function(name) !is_same_input(get(name, homes[[name]]), stored[[name]])
  changed <- Filter(has_changed, names(homes))
  is_current <- request$is_refit | changed %in% request$names |
    vapply(stored[changed], NROW, 0) >= rows
  inform_of_current_objects(changed[is_current])
  warn_of_earlier_objects(changed[!is_current], "write the term or the argument again")
  as.list(stored[changed[!is_current]])
}

# What the user's functions read of the workspace is always taken from there.
inform_of_changed_globals <- function(fit) {
  values <- c(fit$inputs$globals$values, fit$globals$values)
  ignored <- c(names(fit$inputs$formula), fit$globals$assigned)
  inform_of_current_objects(changed_globals(values, ignored))
}

inform_of_current_objects <- function(labels) {
  for (label in labels) {
    inform(
      "`", label, "` has changed since the fit, and is used as it is now.",
      class = "rmcmc_changed_object"
    )
  }
}

warn_of_earlier_objects <- function(labels, remedy) {
  for (label in labels) {
    warn(
      "`", label, "` has changed since the fit, and update() keeps its earlier value. To use the ",
      "new one, ", remedy, ".",
      class = "rmcmc_changed_object"
    )
  }
}
