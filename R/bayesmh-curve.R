# Reads a nonlinear formula. A model has its `curve`, with:
#   start          the first value of each parameter, by name
#   labels         the formula's names for those, of which one may stand for a vector
#   positions      where each of the labels lies among the parameters
#   value          the formula's right side, as a function of two lists: those, and the `covariates`
#   variables      the code of the covariates, which are its largest parts that have no parameter
#   indices        each `variable` that indexes a `parameter`, with its `name` and any `levels`
#   is_pooled      whether a row's value depends on other rows, as one less their mean does
#   is_vectorised  whether each row may have parameters of its own, and needs no other row

# `parts` like those of split_formula(), with the `curve`.
curve_parts <- function(formula, data, start, random) {
  source <- new_source(as_regression_data(data, "data", list(formula)), environment(formula))
  start <- check_curve_start(start %||% self_start(formula, source), formula)
  check_no_bars(formula)
  value_of <- function(code) {
    tryCatch(suppressWarnings(evaluate_variable(code, source)), error = identity)
  }
  count <- NROW(value_of(formula[[2]]))
  variables <- indices <- list()
  replace_part <- function(code, parent) {
    caller <- if (is.call(parent)) called_name(parent) else ""
    is_operand <- caller %in% c("+", "-", "*", "/", "^")
    value <- value_of(code)
    if (is.function(value)) {
      if (is_operand) abort_not_found(deparse1(code))
      return(code)
    }
    if (inherits(value, "error")) check_variables_found(code, value_of)
    is_constant <- !inherits(value, "error") && NROW(value) != count
    if (is_constant) return(if (is.atomic(value)) value else code)
    if (is_operand) check_not_factor(value, code)
    index <- list(name = deparse1(code), levels = levels(value))
    # Dropping an empty level would shift the codes.
    if (caller == "[" && is.factor(value)) code <- call("as.integer", code)
    if (is.call(code)) code <- call("I", code)
    variables <<- unique(c(variables, code))
    index$variable <- Position(function(known) identical(known, code), variables)
    index$parameter <- indexed_parameter(parent, names(start))
    if (!is.null(index$parameter)) indices <<- unique(c(indices, list(index)))
    bquote(.covariates[[.(index$variable)]])
  }
  body <- with_free_parts(formula[[3]], c(names(start), assigned_names(formula[[3]])), replace_part)
  all <- formula
  all[[3]] <- Reduce(function(sum, one) call("+", sum, one), variables, 1)
  parts <- list(fixed = all, bars = random_bars(random, start))
  for (bar in parts$bars) {
    for (code in c(variable_code(bar$effects), bar$by)) all[[3]] <- call("+", all[[3]], code)
  }
  values <- unlist(start)
  positions <- split(seq_along(values), rep(seq_along(start), lengths(start)))
  curve <- list(
    start = stats::setNames(as.double(values), names(values)), positions = unname(positions),
    labels = names(start), variables = variables, indices = indices,
    value = curve_function(body, names(start), environment(formula))
  )
  c(parts, list(all = all, curve = curve))
}

# The position of b among the `labels`, if `code` is like b[g].
indexed_parameter <- function(code, labels) {
  if (length(code) != 3 || called_name(code) != "[") return(NULL)
  Position(function(label) identical(as.name(label), code[[2]]), labels, nomatch = NULL)
}

# R would read (1 | g) as a logical, and add 1.
check_no_bars <- function(formula) {
  if (length(split_bars(formula[[3]])$bars) == 0) return()
  abort(
    "With `start`, `formula` is nonlinear and cannot have a group term such as (1 | g). Let one ",
    "of its parameters vary instead, as in `random = a ~ 1 | g`. Wrap a logical `|` in I()."
  )
}

check_variables_found <- function(code, value_of) {
  for (name in if (!"$" %in% all.names(code)) all.vars(code)) {
    if (inherits(value_of(as.name(name)), "error")) abort_not_found(name)
  }
}

abort_not_found <- function(name) {
  abort("`formula` has `", name, "`, which is neither in `data` nor named in `start`.")
}

check_not_factor <- function(value, code) {
  if (!is.factor(value) && !is.character(value)) return()
  abort(
    "A nonlinear `formula` cannot compute with the categories of `", deparse1(code), "`. Compare ",
    "it with one, or index a parameter by it, as in b[g]."
  )
}

is_self_starting <- function(formula) {
  is.call(formula[[3]]) &&
    inherits(called_function(formula[[3]], environment(formula)), "selfStart")
}

self_start <- function(formula, source) {
  if (!is_self_starting(formula)) abort("`random` needs a nonlinear `formula`, and its `start`.")
  values <- Filter(is.atomic, source_values(list(formula), source))
  columns <- Map(bare_column, values, names(values))
  columns <- stats::na.omit(list2DF(columns[lengths(columns) == max(lengths(columns))]))
  tryCatch(stats::getInitial(formula, columns), error = function(error) {
    abort("`formula` found no start by itself (", conditionMessage(error), "). Give `start`.")
  })
}

# A named list of finite vectors.
check_curve_start <- function(start, formula) {
  labels <- names(start)
  is_valid <- (is.numeric(start) || is.list(start)) && length(labels) > 0 &&
    all(nzchar(labels) & !is.na(labels)) && !anyDuplicated(labels)
  if (!is_valid) abort_argument("start", "named after the parameters, as c(a = 0, b = 1) is", start)
  start <- lapply(as.list(start), function(values) unname(check_finite(values, "start")))
  unused <- setdiff(labels, all.vars(formula[[3]]))
  if (length(unused) > 0) {
    abort("`start` names ", enumerate(unused), ", which the right side of `formula` does not have.")
  }
  start
}

# `code` with `replace` applied to each of its largest parts that have variables, but none `bound`,
# and to the `parent` call that takes that part.
with_free_parts <- function(code, bound, replace, parent = NULL) {
  used <- all.vars(code)
  if (length(used) == 0 || !any(nzchar(used))) return(code)
  is_function <- is.call(code) && called_name(code) == "function"
  if (!is_function && !any(used %in% bound)) return(replace(code, parent))
  if (!is.call(code)) return(code)
  if (is_function) bound <- c(bound, names(code[[2]]))
  inner <- if (is_function) 3 else if (called_name(code) == "$") 2 else seq_along(code)[-1]
  for (at in inner) {
    code[at] <- list(with_free_parts(code[[at]], bound, replace, code))
  }
  code
}

curve_function <- function(body, names, place) {
  assignments <- lapply(seq_along(names), function(k) {
    bquote(.(as.name(names[k])) <- .parameters[[.(k)]])
  })
  plain <- if (is.call(body)) without_gradient(called_function(body, place))
  if (!is.null(plain)) {
    place <- list2env(list(.model = plain), parent = place)
    body[[1]] <- quote(.model)
  }
  code <- as.call(c(quote(`{`), assignments, call("as.vector", body)))
  as.function(c(formals(function(.parameters, .covariates) NULL), code), place)
}

# A self-starting model inspects its own call to add slopes to `.value`, which no compiler can do.
without_gradient <- function(fn) {
  if (!inherits(fn, "selfStart") || called_name(body(fn)) != "{") return(NULL)
  statements <- as.list(body(fn))
  gives_value <- function(code) length(code) == 3 && identical(code[[2]], quote(.value))
  last <- which(vapply(statements, gives_value, NA))
  if (length(last) != 1) return(NULL)
  kept <- Filter(function(code) !"match.call" %in% all.names(code), statements[seq_len(last)])
  place <- if (isNamespace(environment(fn))) new.env(parent = environment(fn)) else environment(fn)
  as.function(c(formals(fn), as.call(c(kept, quote(.value)))), place)
}

# The bars of `random`, which is in nlme's notation. Those of one formula share a `set`.
random_bars <- function(random, start) {
  formulas <- if (is.list(random)) random else if (!is.null(random)) list(random)
  read <- function(formula, set) {
    is_valid <- inherits(formula, "formula") && length(formula) == 3 && is.call(formula[[3]]) &&
      called_name(formula[[3]]) %in% c("|", "||")
    if (!is_valid) abort("`random` must be a formula like a ~ 1 | g, or a list of such.")
    varying <- all.vars(formula[[2]])
    if (length(varying) == 0 || !all(varying %in% names(start)) || any(lengths(start) > 1)) {
      abort("The left of `random` must name parameters of `start`, and none may be a vector.")
    }
    bars <- read_bar(formula[[3]])
    of_parameter <- function(name) {
      lapply(bars, c, list(equation = match(name, names(start)), parameter = name, set = set))
    }
    unlist(lapply(varying, of_parameter), recursive = FALSE)
  }
  unlist(Map(read, formulas, seq_along(formulas)), recursive = FALSE)
}
