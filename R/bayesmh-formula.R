# Checks a formula before any of it is evaluated.

check_formula <- function(formula, caller) {
  if (is.character(formula) && length(formula) == 1) {
    formula <- tryCatch(stats::as.formula(formula, caller), error = function(error) formula)
  }
  if (!inherits(formula, "formula")) abort_argument("formula", "a formula such as y ~ x", formula)
  if (length(formula) != 3) abort("`formula` must have a response on its left, as in y ~ x.")
  if (is.null(environment(formula))) environment(formula) <- caller
  check_no_specials(formula)
  formula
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
