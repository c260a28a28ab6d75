# Censored responses. A model that `is_censored` has as `y` the least and the most that each row's
# outcome can be. Those are equal where it was observed, and infinite on a side with no limit.

censoring_cases <- c("observed", "right", "left", "interval")

# `family` for such a response.
censored_family <- function(family) {
  error <- error_law(family$error)
  observed <- family$log_density
  standardise <- family$standardise
  family$case <- function(y, with) {
    1 + (y[[2]] == Inf) + 2 * (y[[1]] == -Inf) + 3 * (y[[1]] < y[[2]] & is.finite(y[[2]] - y[[1]]))
  }
  family$log_density <- function(y, eta, with) {
    if (with$case == 1) return(observed(y[[1]], eta, with))
    if (with$case == 2) return(error$above(standardise(y[[1]], eta, with)))
    if (with$case == 3) return(error$below(standardise(y[[2]], eta, with)))
    from <- standardise(y[[1]], eta, with)
    to <- standardise(y[[2]], eta, with)
    error$between(from, to, to - from)
  }
  utils::modifyList(family, list(may_lean = TRUE, reduce = NULL))
}

# Surv() warns of a bad row and makes it NA, which would pass for a missing value.
with_strict_survival <- function(code, likelihood) {
  if (likelihood == "own") return(code)
  withCallingHandlers(code, warning = function(warning) {
    call <- conditionCall(warning)
    if (!is.call(call) || called_name(call) != "Surv") return()
    abort(
      "The response `", deparse1(call), "` has a row out of range, of which Surv() says: \"",
      conditionMessage(warning), "\". Events must be 0 and 1, and no interval may end before it ",
      "begins."
    )
  })
}

# A result of Surv() as a plain matrix, which a model frame can hold: the time, the end of an
# interval, and the position among `censoring_cases`. The user's own likelihood reads it as it is.
survival_columns <- function(y, name, likelihood) {
  if (!inherits(y, c("Surv", "Surv2")) || likelihood == "own") return(y)
  if (!likelihood %in% c("normal", "lognormal", "weibull", "exponential")) {
    abort(
      "The response `", name, "` holds survival times, and this `likelihood` does not allow for ",
      "censoring. Use \"weibull\", \"lognormal\", \"exponential\" or \"normal\", or give your own ",
      "function(y, eta), which gets the times and events as a matrix."
    )
  }
  type <- attr(y, "type")
  if (!isTRUE(type %in% c("right", "left", "interval"))) {
    abort(
      "The response `", name, "` must be censored on the right, on the left or to an interval. ",
      "Late entry and several states need your own `likelihood`."
    )
  }
  y <- without_class(y)
  status <- y[, ncol(y)]
  case <- c(if (type == "left") 3 else 2, 1, 3, 4)[status + 1]
  end <- ifelse(status == 3, y[, 2], y[, 1])
  case[which(case == 4 & end == y[, 1])] <- 1
  case[which(case == 4 & end == Inf)] <- 2
  end[which(case == 2)] <- y[which(case == 2), 1]
  cbind(.time = y[, 1], .end = end, .case = case)
}

has_survival_columns <- function(y) {
  identical(colnames(y), c(".time", ".end", ".case"))
}

# To survreg() it means a scale for each stratum, but here it would pass for a factor.
check_no_strata <- function(formula) {
  if (!any(c("strata", "survival::strata") %in% called_functions(formula[[3]]))) return()
  abort(
    "`formula` must not have strata(): all rows share one shape or variance. Use factor() for a ",
    "shift in each stratum, or fit the strata one by one."
  )
}

# `y` from those columns. With no row censored it is a plain response.
censored_response <- function(y, subject, kind, frame, is_new) {
  case <- censoring_cases[y[, 3]]
  check <- function(holds, wanted) check_rows(!holds, y[, 1], frame, subject, " must have ", wanted)
  check(pmax(abs(y[, 1]), abs(y[, 2])) < 1e100, "times below 1e100 in size")
  if (kind != "real") {
    may_be_zero <- case == "interval" | (case == "observed" & kind == "duration")
    check(y[, 1] > 0 | (y[, 1] == 0 & may_be_zero), "positive times of events and of censoring")
    case[case == "interval" & y[, 1] == 0] <- "left"
  }
  if (isTRUE(all(case == "observed"))) return(list(y = unname(y[, 1])))
  if (!is_new && (all(case == "left") || all(case == "right"))) {
    abort(
      subject, " is censored on the ", case[1], " in every row, so the data set no limit on that ",
      "side. In Surv(), an event is 1 or TRUE."
    )
  }
  limits <- cbind(ifelse(case == "left", -Inf, y[, 1]), ifelse(case == "right", Inf, y[, 2]))
  list(y = unname(limits), is_censored = TRUE)
}

# One number for each row: its outcome, its one limit, or the middle of its interval.
recorded_values <- function(y) {
  if (!is.matrix(y)) return(y)
  rowMeans(replace(y, is.infinite(y), NA), na.rm = TRUE)
}

# The lower and the upper limit of a tobit model, which censor every row alike. Otherwise the data
# do not say when a row that was observed would have been censored.
censoring_limits <- function(y) {
  ends <- list(y[y[, 1] == -Inf, 2], y[y[, 2] == Inf, 1])
  limits <- c(max(-Inf, ends[[1]]), min(Inf, ends[[2]]))
  values <- recorded_values(y)
  is_fixed <- all(values >= limits[1] & values <= limits[2]) &&
    all(y[, 1] == y[, 2] | is.infinite(y[, 2] - y[, 1]))
  if (is_fixed) return(limits)
  abort(
    "The rows of `fit` are censored at different points, and a replicate would need a model of ",
    "those. Compare predict(type = \"survival\") with a Kaplan-Meier curve instead."
  )
}

describe_censoring <- function(model) {
  if (!isTRUE(model$is_censored)) return(NULL)
  cases <- likelihood_of(model)$case(response_columns(model$y))
  counts <- tapply(model$weights, factor(censoring_cases[cases], censoring_cases[-1]), sum)
  sides <- c("on the right", "on the left", "to an interval")
  paste("Censored:", enumerate(paste(format_count(counts), sides)[!is.na(counts)], ""))
}
