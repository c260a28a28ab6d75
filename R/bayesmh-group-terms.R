# Reads the group terms of a formula, which are in lme4's notation.

# The `fixed` part of a formula, its `bars`, and a formula with `all` the variables of both. A bar
# has the `effects` of one grouping, that grouping's variables `by` and its `name`, and whether
# it `is_correlated`.
split_formula <- function(formula) {
  parts <- split_bars(formula[[3]])
  fixed <- formula
  if (length(parts$bars) > 0) fixed[[3]] <- parts$rest %||% 1
  if (any(c("|", "||") %in% called_functions(fixed[[3]], "I"))) {
    abort(
      "In `formula`, a group term must stand in parentheses and be added to the rest, as in ",
      "y ~ x + (1 | g). Wrap a logical `|` in I()."
    )
  }
  bars <- unlist(lapply(parts$bars, read_bar), recursive = FALSE)
  all <- fixed
  for (bar in bars) {
    for (code in c(variable_code(bar$effects), bar$by)) all[[3]] <- call("+", all[[3]], code)
  }
  list(fixed = fixed, bars = bars, all = all)
}

split_bars <- function(code) {
  head <- if (is.call(code)) called_name(code) else ""
  if (head == "(") {
    inside <- code[[2]]
    if (is.call(inside) && called_name(inside) %in% c("|", "||")) return(list(bars = list(inside)))
    parts <- split_bars(inside)
    if (length(parts$bars) > 0) return(parts)
  }
  if (!head %in% c("+", "-") || length(code) != 3) return(list(rest = code))
  left <- split_bars(code[[2]])
  right <- if (head == "+") split_bars(code[[3]]) else list(rest = code[[3]])
  rest <- if (is.null(right$rest)) left$rest else as.call(c(code[[1]], left$rest, right$rest))
  if (head == "+" && is.null(left$rest)) rest <- right$rest
  list(rest = rest, bars = c(left$bars, right$bars))
}

read_bar <- function(bar) {
  label <- paste0("(", deparse1(bar), ")")
  if ("." %in% all.vars(bar) || any(c("|", "||", "offset") %in% called_functions(bar, "I")[-1])) {
    abort("In `formula`, ", label, " must not hold `.`, an offset or another `|`.")
  }
  effects <- stats::as.formula(call("~", bar[[2]]), baseenv())
  effects <- reading("formula", stats::terms(effects))
  if (attr(effects, "intercept") == 0 && length(attr(effects, "term.labels")) == 0) {
    abort("In `formula`, ", label, " has no effect on its left. Write 1 for an intercept.")
  }
  shared <- list(effects = effects, is_correlated = called_name(bar) == "|")
  lapply(read_groupings(bar[[3]], label), c, shared)
}

# Each grouping has its variables `by`, and its `name`. As in lme4 1.1, a/b/c is c:(b:a), b:a and a.
read_groupings <- function(code, label) {
  head <- if (is.call(code)) called_name(code) else ""
  if (head == "(") return(read_groupings(code[[2]], label))
  if (!is.language(code) || head %in% c("+", "-", "*", "^", "%in%")) {
    abort(
      "In `formula`, the right of ", label, " must be a variable, a:b or a/b. Write crossed ",
      "factors as (1 | a) + (1 | b)."
    )
  }
  if (!head %in% c(":", "/")) return(list(list(by = list(code), name = deparse1(code))))
  outer <- read_groupings(code[[2]], label)
  inner <- read_groupings(code[[3]], label)
  join <- function(left, right) {
    name <- if (length(right$by) > 1) paste0("(", right$name, ")") else right$name
    list(by = c(left$by, right$by), name = paste0(left$name, ":", name))
  }
  if (head == ":") return(lapply(inner, join, left = outer[[1]]))
  c(lapply(inner, join, right = outer[[1]]), outer)
}

# The names that a model frame gives to the variables in the list `code`.
frame_names <- function(code, frame) {
  known <- variable_code(attr(frame, "terms"))
  names(frame)[vapply(code, function(one) Position(function(x) identical(x, one), known), 0L)]
}

# The variables that the terms of a formula, or of a bar's left, need.
needed_code <- function(terms) {
  code <- variable_code(terms)
  code[setdiff(seq_along(code), unused_variables(terms))]
}

# The columns of `frame` that only say which level a row has.
only_grouping_names <- function(bars, fixed, frame) {
  if (length(bars) == 0) return(NULL)
  designs <- c(list(fixed), lapply(bars, `[[`, "effects"))
  by <- frame_names(unlist(lapply(bars, `[[`, "by")), frame)
  setdiff(by, frame_names(unlist(lapply(designs, needed_code)), frame))
}

# The terms of the coefficients. A fit with no group terms has only the one set.
fixed_terms <- function(model) {
  model$fixed_terms %||% model$terms
}

# The design of some of the terms whose variables `frame` has.
partial_design <- function(terms, frame, contrasts, arg = "formula") {
  terms <- stats::delete.response(terms)
  contrasts <- contrasts[names(contrasts) %in% frame_names(variable_code(terms), frame)]
  design_matrix(terms, frame, if (length(contrasts) > 0) contrasts, arg)
}
