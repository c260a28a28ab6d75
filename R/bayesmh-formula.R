# Checks a formula before any of it is evaluated.

# One formula, or for a system a list of them.
check_formulas <- function(formula, likelihood, caller) {
  is_list <- is.list(formula) && !is.object(formula) && length(formula) > 0
  if (!is_list) return(check_formula(formula, caller))
  formulas <- lapply(formula, check_formula, caller)
  if (likelihood != "mvnormal") {
    abort("A list of equations as `formula` needs `likelihood = \"mvnormal\"`.")
  }
  formulas
}

check_formula <- function(formula, caller) {
  if (is.character(formula) && length(formula) == 1) {
    formula <- tryCatch(stats::as.formula(formula, caller), error = function(error) formula)
  }
  if (!inherits(formula, "formula")) abort_argument("formula", "a formula such as y ~ x", formula)
  if (length(formula) != 3) abort("`formula` must have a response on its left, as in y ~ x.")
  if (is.null(environment(formula))) environment(formula) <- caller
  check_no_specials(formula)
  check_no_instruments(formula)
  formula
}

check_no_instruments <- function(formula) {
  right <- formula[[3]]
  if (!is.call(right) || called_name(right) != "|") return()
  abort(
    "`formula` cannot have the form y ~ x | z. For an instrument z, give x an equation of its ",
    "own: list(y ~ x, x ~ z), with `likelihood = \"mvnormal\"`. A group term must stand in ",
    "parentheses, as in y ~ x + (1 | g). Wrap a logical `|` in I()."
  )
}

# As split_formula() gives them, for a formula of any kind.
formula_parts <- function(formula, data, likelihood, start, random) {
  is_curve <- !is.null(start) || !is.null(random) ||
    (!is.list(formula) && is_self_starting(formula))
  if (!is_curve) {
    return(if (likelihood == "mvnormal") system_parts(formula, data) else split_formula(formula))
  }
  if (likelihood %in% c("own", "bernoulli", "ologit", "oprobit", "mlogit", "mvnormal")) {
    abort(
      "`start` and `random` are for a nonlinear `formula`, which cannot have ",
      if (likelihood == "own") "your own" else paste0("\"", likelihood, "\" as its"),
      " `likelihood`. To say where the chains begin, use `initial`."
    )
  }
  curve_parts(formula, data, start, random)
}

# Read as a linear one, a nonlinear formula fails in a way that does not point to `start`.
with_nonlinear_hint <- function(code, parts, data) {
  withCallingHandlers(code, rmcmc_error = function(error) {
    right <- parts$all[[3]]
    if (!is.null(parts$curve) || !any(c("^", "/", "*", "exp") %in% all.names(right))) return()
    is_free <- function(name) length(get0(name, environment(parts$all))) <= 1
    free <- Filter(is_free, setdiff(all.vars(right), c(".", names(data), colnames(data))))
    if (length(free) == 0 || !startsWith(conditionMessage(error), "`formula` cannot be")) return()
    abort(
      conditionMessage(error), "\nIf the formula is nonlinear, name its parameters in `start`: c(",
      paste(free, "= 1", collapse = ", "), ")."
    )
  })
}

in_environment <- function(formula, place) {
  if (is.list(formula)) lapply(formula, in_environment, place) else `environment<-`(formula, place)
}

# Terms that only another package's fitting function understands. Some would pass for plain columns.
special_terms <- list(
  smooth = c("s", "te", "ti", "t2", "lo", "gp", "sx", "pb", "cs", "pspline", "qss", "sm.ps"),
  random = c("cluster", "frailty", "frailty.gamma", "frailty.gaussian", "frailty.t", "ridge")
)

check_no_specials <- function(formula) {
  owners <- c("mgcv", "gam", "gamlss", "VGAM", "brms", "BayesX", "survival", "quantreg")
  for (called in unique(called_functions(formula[[3]]))) {
    name <- sub(".*::", "", called)
    if (!name %in% unlist(special_terms)) next
    fn <- get0(name, environment(formula), "function")
    owner <- if (name != called) sub("::.*", "", called) else if (!is.null(fn)) package_of(fn)
    if (!is.null(owner) && !owner %in% owners) next
    if (name %in% special_terms$random) {
      abort("`formula` must not have ", name, "(). For the effects of groups `g`, add (1 | g).")
    }
    abort(
      "`formula` must not have ", name, "(): penalised smooth terms are not supported. For a ",
      "regression spline write splines::ns(x, df = 4) or splines::bs(x, df = 6), or use poly(x, 3)."
    )
  }
}

# Gives R's own complaints about a formula or its data our class, and the argument's name.
reading <- function(arg, code) {
  tryCatch(code, error = function(error) {
    if (inherits(error, "rmcmc_error")) stop(error)
    abort("`", arg, "` cannot be evaluated: ", conditionMessage(error))
  })
}

# The code of each of a model frame's columns.
variable_code <- function(terms, which = "variables") {
  as.list(attr(terms, which))[-1]
}

# The positions in the model frame of the variables that no term has, such as `id` in y ~ . - id.
unused_variables <- function(terms) {
  factors <- attr(terms, "factors")
  in_a_term <- if (length(factors) > 0) which(rowSums(factors) > 0)
  used <- c(attr(terms, "response"), in_a_term, attr(terms, "offset"))
  setdiff(seq_along(variable_code(terms)), used)
}
