case_study_density <- function(beta, x, y) {
  eta <- as.numeric(x %*% beta)
  log_p <- ifelse(eta < 0, eta - log1p(exp(eta)), -log1p(exp(-eta)))
  log_q <- ifelse(eta < 0, -log1p(exp(eta)), -eta - log1p(exp(-eta)))
  sum(log_p[y == 1]) + sum(log_q[y == 0]) - sum(beta^2) / 8
}

case_study_data <- function() {
  fit <- stats::glm(y ~ x1 + x2 + x3 + x4, stats::binomial, rmcmc::logit, x = TRUE)
  list(x = fit$x, y = fit$y, start = as.numeric(stats::coef(fit)))
}
