# Other packages' samplers for the models of bench-families.R. Each takes a formula and its data,
# and gives a function that returns an array of draws. Designs are made beforehand, in their favour.

one_chain <- function(draws) {
  draws <- unclass(as.matrix(draws))
  array(draws, c(nrow(draws), 1, ncol(draws)), list(NULL, NULL, paste0("v", seq_len(ncol(draws)))))
}

design_of <- function(formula, data) model.matrix(formula[-2], data)
response_of <- function(formula, data) eval(formula[[2]], data)

with_rstanarm <- function(sampler, ...) {
  function(formula, data) {
    call <- list(formula, data = data, chains = 2, refresh = 0, ...)
    function() as.array(do.call(sampler, call, envir = asNamespace("rstanarm")))
  }
}

with_mcmcpack <- function(sampler, ..., change = . ~ .) {
  function(formula, data) {
    call <- list(update(formula, change), data = data, B0 = 1e-4, ...)
    function() {
      capture.output(draws <- do.call(getExportedValue("MCMCpack", sampler), call))
      one_chain(draws)
    }
  }
}

# `inputs` gives its `Data` and its `Prior`.
with_bayesm <- function(sampler, kept, inputs) {
  function(formula, data) {
    call <- c(inputs(formula, data), list(Mcmc = list(R = 11000, nprint = 0)))
    function() {
      capture.output(result <- do.call(getExportedValue("bayesm", sampler), call))
      one_chain(do.call(cbind, lapply(result[kept], unclass))[-(1:1000), ])
    }
  }
}

multinomial_bayesm <- with_bayesm("rmnlIndepMetrop", "betadraw", function(formula, data) {
  y <- as.integer(response_of(formula, data))
  x <- design_of(formula, data)[, -1, drop = FALSE]
  x <- bayesm::createX(max(y), NULL, ncol(x), NULL, x, base = 1)
  list(Data = list(y = y, p = max(y), X = x), Prior = list(A = diag(1e-4, ncol(x))))
})

system_bayesm <- with_bayesm("rsurGibbs", c("betadraw", "Sigmadraw"), function(formulas, data) {
  read <- function(formula) list(y = response_of(formula, data), X = design_of(formula, data))
  equations <- lapply(formulas, read)
  size <- sum(vapply(equations, function(equation) ncol(equation$X), 0))
  list(Data = list(regdata = equations), Prior = list(A = diag(1e-4, size), nu = length(formulas)))
})

# The endogenous predictor is the first of the first equation.
instrument_bayesm <- with_bayesm(
  "rivGibbs", c("betadraw", "gammadraw", "deltadraw", "Sigmadraw"), function(formulas, data) {
    x <- lapply(formulas, design_of, data)
    y <- lapply(formulas, response_of, data)
    list(
      Data = list(y = y[[1]], x = y[[2]], w = x[[1]][, -2, drop = FALSE], z = x[[2]]),
      Prior = list(Ad = diag(1e-4, ncol(x[[2]])), Abg = diag(1e-4, ncol(x[[1]])))
    )
  }
)

# `row` is the model of row i, whose coefficients `beta` have bayesmh()'s default prior. `inputs`
# gives the `data` and the `start`.
with_jags <- function(row, priors, kept, inputs) {
  function(formula, data) {
    given <- inputs(formula, data)
    code <- c(
      "model { for (i in 1:length(y)) {", row, "}", priors,
      sprintf("for (k in 1:%d) { beta[k] ~ dnorm(0, 1e-4) } }", length(given$start$beta))
    )
    function() {
      start <- c(given$start, .RNG.name = "base::Mersenne-Twister", .RNG.seed = sample.int(1e6, 1))
      text <- textConnection(code)
      on.exit(close(text))
      sampler <- rjags::jags.model(text, given$data, start, quiet = TRUE)
      one_chain(rjags::coda.samples(sampler, c("beta", kept), 10000, progress.bar = "none")[[1]])
    }
  }
}

weibull_jags <- with_jags(
  c(
    "y[i] ~ dweib(exp(lnshape), exp(-exp(lnshape) * inprod(x[i, ], beta)))",
    "is_later[i] ~ dinterval(y[i], limit[i])"
  ),
  "lnshape ~ dnorm(0, 1e-4)", "lnshape", function(formula, data) {
    time <- response_of(formula, data)[, 1]
    is_later <- 1 - response_of(formula, data)[, 2]
    x <- design_of(formula, data)
    list(
      data = list(
        y = replace(time, is_later == 1, NA), is_later = is_later, limit = time + 1 - is_later,
        x = x
      ),
      start = list(
        y = replace(time + 1, is_later == 0, NA), lnshape = 0,
        beta = c(log(mean(time)), double(ncol(x) - 1))
      )
    )
  }
)

# Of y ~ a + b * x^g, where `a` may vary by the column `by`.
power_jags <- function(by = NULL) {
  effects <- c("for (j in 1:max(by)) { u[j] ~ dnorm(0, between) }", "between ~ dgamma(.01, .01)")
  with_jags(
    paste("y[i] ~ dnorm(beta[1] + beta[2] * x[i]^beta[3]", if (!is.null(by)) "+ u[by[i]]", ", p)"),
    c("p ~ dgamma(.01, .01)", if (!is.null(by)) effects), c("p", if (!is.null(by)) "between"),
    function(formula, data) {
      columns <- c(y = all.vars(formula)[1], x = all.vars(formula)[4], by = by)
      list(data = lapply(columns, function(name) data[[name]]), start = list(beta = c(0, 1, 1)))
    }
  )
}
