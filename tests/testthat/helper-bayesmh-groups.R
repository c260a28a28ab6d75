# Small multilevel models whose priors can be drawn from directly, so that importance sampling gives
# their truth. Each has its group `terms`, their `prior`, and `draw`, which gives the variables.
tiny_groups <- data.frame(
  a = c(1, 1, 1, 1, 2, 2), b = c(1, 1, 2, 2, 1, 2), x = c(-1, 1, 0, 2, 1, -1) / 2
)

effect_draws <- function(effect, group, levels, draw) {
  names <- paste0("b[", effect, " ", group, ":", levels, "]")
  setNames(lapply(levels, function(level) draw()), names)
}

independent_draws <- function(variance, effect, group, levels) {
  c(
    setNames(list(variance), paste0("Sigma[", group, ":", effect, ",", effect, "]")),
    effect_draws(effect, group, levels, function() rnorm(length(variance), 0, sqrt(variance)))
  )
}

correlated_draws <- function(first, second, correlation) {
  standard <- effect_draws("(Intercept)", "b", 1:2, function() rnorm(length(first)))
  slope <- function(z) sqrt(second) * rnorm(length(z), correlation * z, sqrt(1 - correlation^2))
  c(
    list(
      `Sigma[b:(Intercept),(Intercept)]` = first, `Sigma[b:x,x]` = second,
      `Sigma[b:x,(Intercept)]` = correlation * sqrt(first * second)
    ),
    lapply(standard, `*`, sqrt(first)),
    setNames(lapply(standard, slope), paste0("b[x b:", 1:2, "]"))
  )
}

half_normal_variance <- function(count) rnorm(count, 0, 0.7)^2

group_designs <- list(
  intercepts = list(
    terms = y ~ x + (1 | b), prior = list("Sigma[b]" = prior_igamma(3, 1)),
    draw = function(count) independent_draws(1 / rgamma(count, 3, 1), "(Intercept)", "b", 1:2)
  ),
  wishart = list(
    terms = y ~ x + (x | b), prior = list("Sigma[b]" = prior_iwishart(8, rbind(c(3, 1), c(1, 2)))),
    draw = function(count) {
      w <- rWishart(count, 8, solve(rbind(c(3, 1), c(1, 2))))
      determinant <- w[1, 1, ] * w[2, 2, ] - w[1, 2, ]^2
      correlation <- -w[1, 2, ] / sqrt(w[1, 1, ] * w[2, 2, ])
      correlated_draws(w[2, 2, ] / determinant, w[1, 1, ] / determinant, correlation)
    }
  ),
  lkj = list(
    terms = y ~ x + (x | b), prior = list("Sigma[b]" = prior_lkj(2, prior_normal(0, 0.7))),
    draw = function(count) {
      correlated_draws(
        half_normal_variance(count), half_normal_variance(count), 2 * rbeta(count, 2, 2) - 1
      )
    }
  ),
  independent = list(
    terms = y ~ x + (x || b),
    prior = list(
      "Sigma[b:x,x]" = prior_sd(prior_uniform(0.2, 1)),
      "Sigma[b:(Intercept),(Intercept)]" = prior_sd(
        prior_density(function(sd) dexp(sd, 2, log = TRUE), lower = 0, normalised = TRUE)
      )
    ),
    draw = function(count) {
      c(
        independent_draws(rexp(count, 2)^2, "(Intercept)", "b", 1:2),
        independent_draws(runif(count, 0.2, 1)^2, "x", "b", 1:2)
      )
    }
  ),
  nested = list(
    terms = y ~ x + (1 | a / b),
    prior = list("Sigma[a]" = prior_sd(prior_normal(0, 0.7)), "Sigma[b:a]" = prior_gamma(2, 5)),
    draw = function(count) {
      c(
        independent_draws(half_normal_variance(count), "(Intercept)", "a", 1:2),
        independent_draws(rgamma(count, 2, 5), "(Intercept)", "b:a", c("1:1", "1:2", "2:1", "2:2"))
      )
    }
  ),
  nested_slopes = list(
    terms = y ~ x + (x | b) + (1 | a:b),
    prior = list("Sigma[b]" = prior_lkj(2, prior_normal(0, 0.7)), "Sigma[a:b]" = prior_gamma(2, 5)),
    draw = function(count) {
      c(
        group_designs$lkj$draw(count),
        independent_draws(rgamma(count, 2, 5), "(Intercept)", "a:b", c("1:1", "1:2", "2:1", "2:2"))
      )
    }
  ),
  crossed = list(
    terms = y ~ x + (1 | a) + (1 | b),
    prior = list("Sigma[a]" = prior_gamma(2, 5), "Sigma[b]" = prior_gamma(2, 5)),
    draw = function(count) {
      c(
        independent_draws(rgamma(count, 2, 5), "(Intercept)", "a", 1:2),
        independent_draws(rgamma(count, 2, 5), "(Intercept)", "b", 1:2)
      )
    }
  )
)

# The linear predictor of one row of `data`, for each draw of the variables in the list `at`.
predictor_of <- function(at, row) {
  a <- row$a
  b <- row$b
  levels <- paste(c("a", "b", "a:b", "b:a"), c(a, b, paste0(c(a, b), ":", c(b, a))), sep = ":")
  total <- function(effect) {
    Reduce(`+`, at[intersect(paste0("b[", effect, " ", levels, "]"), names(at))], at[[effect]])
  }
  total("(Intercept)") + row$x * total("x")
}

sleep_study <- lme4::sleepstudy
sleep_prior <- list(prior_normal(0, 1000), "Sigma[Subject]" = prior_lkj(2, prior_t(3, 0, 30)))

sleep_fit <- function(..., draws = 1000) {
  formula <- Reaction ~ Days + (Days | Subject)
  quick_fit(formula, sleep_study, prior = sleep_prior, draws = draws, ...)
}
