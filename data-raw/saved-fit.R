# Saves a fit in the current format, with the draws that follow it, for later releases to continue.
# Run it once for each new `format_version`; the files of earlier versions must stay as they are.
library(rmcmc)
centre <- c(2, -1)
log_density <- function(p, rate) sum(dnorm(p[1:3], c(centre, 0), log = TRUE)) - rate * p[["s"]]
steps <- list(
  step_walk(c("a", "b", "s")),
  step_walk("a"),
  step_gibbs("b", function(state) rnorm(1, centre[2])),
  step_independent("c", function() rnorm(1, 0, 2), function(y) dnorm(y, 0, 2, log = TRUE))
)
set.seed(1)
suppressWarnings({
  fit <- mh_sample(
    log_density, c(a = 0, b = 0, c = 0, s = 1),
    rate = 2, lower = c(s = 0), steps = steps, draws = 10, burnin = 200, thin = 2, chains = 2
  )
  longer <- mh_sample(fit, draws = 20)
})

of_list <- function(p) {
  sum(log(p$w)) - sum(diag(p$s)) + 2 * log(det(p$s)) + 3 * log(det(p$r)) - sum(p$o^2) / 2 -
    (p$a - p$b)^2 - p$b^2 / 100 + dpois(p$n, 3, log = TRUE)
}
initial <- list(w = 1:3 / 6, s = diag(2), r = diag(3), o = 1:2, a = 0, b = 0, n = 1)
# Few draws follow, since paths amplify the rounding of another processor.
saved_run <- function(sampler, log_density, initial, ...) {
  fit <- sampler(
    log_density, initial, ...,
    lower = list(a = -50), draws = 10, burnin = 300, chains = 2,
    constraints = list(w = "simplex", s = "covariance", r = "correlation", o = "ordered")
  )
  longer <- sampler(fit, draws = 5)
  list(fit = fit, longer = longer[c("draws", "trajectories", "gradient_count")])
}
mixed <- list(
  step_nuts(c("s", "r", "a", "b")), step_walk(c("w", "o")), step_gibbs("n", function(p) rpois(1, 3))
)
of_lists <- suppressWarnings(list(
  saved_run(nuts_sample, function(p) of_list(c(p, n = 1)), initial[names(initial) != "n"]),
  saved_run(mh_sample, of_list, initial, steps = mixed)
))

path <- sprintf("tests/testthat/fixtures/fit-format-%d.rds", fit$format_version)
stopifnot(!file.exists(path))
saveRDS(list(fit = fit, longer = longer$draws, of_lists = of_lists), path)
