# What a fit keeps of its call, so that it needs nothing of the workspace. Its `inputs` are:
#   values     each argument of the call, in order, or NULL for one that is looked up in `data`
#   homes      for each of those, where the objects that it names were found
#   formula    the objects that the formula names outside `data`
#   arguments  the same for `weights` and its kind
#   globals    what the formula and its functions need of the workspace
# Fits of earlier releases have none.

# `values` has the arguments of bayesmh() itself, and `calls` the code of the `data_arguments`.
describe_inputs <- function(call, values, dots, formula, calls, caller) {
  code <- as.list(call)[-1]
  is_dots <- !names(code) %in% names(formals(bayesmh))
  all <- stats::setNames(values[names(code)], names(code))
  all[is_dots] <- dots
  all$formula <- formula
  data <- values[["data"]]
  # Its columns can be changed in place.
  if (inherits(data, "data.table") && requireNamespace("data.table", quietly = TRUE)) {
    all$data <- data.table::copy(data)
  }
  inside <- c(if (is.list(data)) names(data) else colnames(data), names(values[["start"]]))
  outside <- function(code, place) {
    homes <- own_homes(setdiff(unlist(lapply(code, names_used)), inside), place)
    # The name may be that of a missing argument.
    read <- function(name, home) tryCatch(get(name, home), error = function(error) NULL)
    Filter(Negate(is.null), Map(read, names(homes), homes))
  }
  formulas <- c(formula)
  objects <- outside(formulas, environment(formulas[[1]]))
  arguments <- outside(calls, caller)
  globals <- find_globals(Filter(is.function, c(objects, arguments)))[c("values", "packages")]
  is_global <- vapply(own_homes(names(objects), environment(formulas[[1]])), is_on_search_path, NA)
  globals$values[names(which(is_global))] <- objects[names(which(is_global))]
  list(
    values = all, homes = lapply(code, home_labels, caller), formula = objects,
    arguments = arguments, globals = globals
  )
}

# Until `frame` ends, lends the workspace what the fit needs of it and it no longer has.
local_lost_objects <- function(fit, frame = parent.frame()) {
  values <- c(fit$inputs$globals$values, fit$globals$values)
  packages <- c(fit$inputs$globals$packages, fit$globals$packages)
  lost <- list(
    values = values[setdiff(names(values), names(own_homes(names(values), globalenv())))],
    packages = packages[Filter(function(name) !exists(name, globalenv()), unique(names(packages)))]
  )
  local_globals(lost, frame, quietly = TRUE)
}

# The functions in a formula, and what they read, are taken from the workspace as they are now.
warn_of_changed_functions <- function(fit) {
  columns <- names(Filter(Negate(is.function), fit$inputs$formula))
  changed <- changed_globals(fit$inputs$globals$values, columns)
  if (length(changed) == 0) return()
  warn(
    "The formula of the fit uses ", enumerate(changed), ", which the workspace has changed since, ",
    "so its terms may not mean what they meant. Restore that, or fit it again.",
    class = "rmcmc_changed_object"
  )
}

# The names of the `values` that differ in the workspace, but for the `ignored` ones.
changed_globals <- function(values, ignored) {
  has_changed <- function(name) !is_same_value(get0(name, globalenv()), values[[name]])
  Filter(has_changed, setdiff(names(values), ignored))
}

# The environment of each of `names`, unless that is a package.
own_homes <- function(names, place) {
  homes <- homes_of(unique(as.character(names)), place)
  Filter(function(home) !startsWith(environmentName(home), "package:"), homes)
}

# Labels tell the environments apart, and unlike those hold on to nothing.
home_labels <- function(code, place) {
  names <- sub("^[.][.][0-9]+$", "...", if (is.language(code)) names_used(code))
  vapply(own_homes(names, place), format.default, "")
}

# The data of a fit with all their rows, as `newdata`: a data frame where they allow one.
stored_data <- function(fit) {
  model <- fit$model
  data <- if (is.null(fit$inputs)) data_of_call(fit) else fit$inputs$values[["data"]]
  source <- new_source(as_regression_data(data, "data", model$row_code), environment(model$terms))
  outside <- c(fit$inputs$formula, fit$inputs$arguments)
  source$data <- c(source$data, outside[setdiff(names(outside), names(source$data))])
  names <- c(
    model$data_variables %||% variables_in(stored_row_code(model)), model$panel$columns,
    model$source_of_precisions$data_variables
  )
  columns <- source_values(lapply(unique(names), as.name), source)
  if (is.data.frame(data) && all(names(columns) %in% names(data))) return(data)
  if (any(vapply(columns, is.list, NA))) return(columns)
  count <- max(NROW(data) * is.data.frame(data), vapply(columns, NROW, 0), nrow(model$x))
  structure(columns, row.names = c(NA, -count), class = "data.frame")
}

# For a fit that has no `inputs`. fitted_positions() checks what this finds.
data_of_call <- function(fit) {
  place <- environment(fit$model$terms)
  tryCatch(eval(fit$call$data, place), error = function(error) abort_data_lost())
}

abort_data_lost <- function() {
  abort(
    "The data of `fit` are gone, or no longer give its design. That happens where a function in ",
    "its formula has changed, where `data` is an environment, and to a fit of an earlier release, ",
    "which kept no copy of them. Restore them, or fit it again."
  )
}

check_same_design <- function(x, model) {
  is_same <- identical(dim(x), dim(model$x)) &&
    isTRUE(all(abs(x - model$x) <= 1e-6 * rep(colMeans(abs(model$x)), each = nrow(x))))
  if (!is_same) abort_data_lost()
}

# Which rows of stored_data() were fitted.
fitted_positions <- function(fit, data) {
  model <- fit$model
  if (!is.null(fit$inputs)) return(model$kept_rows %||% seq_len(nrow(model$x)))
  rows <- linked_rows(model, data)
  at <- match(as.character(model$row_names), rows$row_names)
  check_same_design(rows$x[at, , drop = FALSE], model)
  at
}

# As stored_data(), if they still give the fit's design.
verified_data <- function(fit) {
  data <- stored_data(fit)
  x <- linked_rows(fit$model, data)$x
  at <- match(fitted_positions(fit, data), seq_len(nrow(x)))
  check_same_design(x[at, , drop = FALSE], fit$model)
  data
}

# All the rows of `data`, read in silence. `form` is a `re.form`.
linked_rows <- function(model, data, form = NA) {
  in_silence(all_prediction_rows(model, data, "link", NULL, form, lenient = TRUE))
}
