# Extends the random programs to gradients, which are held to differences of the R function.

# Forms whose slopes are worth testing, and whose values round otherwise than R's. P is a positive
# definite matrix.
smooth_forms <- lapply(list(
  E = "
    sin(E); tanh(E) * E; exp(-abs(E)); log1p(E^2); atan2(E, S + 9); cumsum(E); cumprod(cos(E))
    (1 + E^2)^tanh(S); lgamma(1 + E^2); plogis(E, log.p = TRUE); pnorm(E, S); dnorm(E, S, 1 + S^2)
    dgamma(1 + E^2, 1 + S^2, log = TRUE); pt(E, 2 + S^2); pbeta(plogis(E), 2, 1 + S^2); E * x[2]
    dnbinom(whole, 1 + S^2, mu = 1 + x[1]^2); E + x; x * S; sin(x[1] * E); cummin(E); E %% 1.7
    tall %*% x[1:3]; crossprod(M); M %*% cos(E); chol(P); solve(P, x[2:3]); solve(P); outer(E, x)
    backsolve(chol(P), x[1:2], transpose = TRUE); eigen(P)$values; besselI(abs(sin(E)), 1)
  ",
  S = "sum(E); prod(cos(E)); mean(E); sum(E * E); log(det(P)); sin(S); x[3] * S; sd(c(x, E))",
  B = "
    a <- sin(a) + x[2]; b[I] <- b[2] * cos(S); b <- b * cos(S); V[c(1, 1, 2)] <- S * x[1:3]
    b[i + 1] <- tanh(b[i]) * x[3]
    { k <- 0; repeat { k <- k + 1; B; if (k > 2) break; if (Q) break } }
    for (i in 1:17) { for (j in seq_len(I)) { if (Q) break; if (Q) return(E); B }; B }
    { k <- 0; while (k < 3) { k <- k + 1; if (Q) next; B } }
  ",
  P = "diag(2) + tcrossprod(x[1:2]); matrix(c(2 + S^2, sin(x[1]), sin(x[1]), 2), 2)"
), parse_all)

# Each symbol's smooth forms are repeated until they are about half of all.
gradient_forms <- local({
  forms <- random_forms
  for (symbol in names(smooth_forms)) {
    smooth <- smooth_forms[[symbol]]
    times <- max(1, length(forms[[symbol]]) / length(smooth))
    forms[[symbol]] <- c(forms[[symbol]], rep(smooth, times))
  }
  forms
})

# Each element of the program's result gets an adjoint of its own, which for a missing one is zero.
random_density <- function() {
  program <- random_program(gradient_forms, depth = sample(0:1, 1))
  body <- quote(sum(atan(program(x)), na.rm = TRUE))
  function_of_x(body, list2env(list(program = program), parent = baseenv()))
}

# The slope of `fn` along `way` from the right, or NA unless three sizes of step agree on it.
settled_slope <- function(fn, state, value, way) {
  rises <- vapply(c(1e-6, 2e-6, 4e-6), function(step) (fn(state + step * way) - value) / step, 0)
  slopes <- 2 * rises[1:2] - rises[2:3]
  is_settled <- max(abs(diff(slopes)), abs(diff(rises)) / 1e3) < 1e-6 * (1 + abs(slopes[1]))
  if (isTRUE(is_settled)) slopes[1] else NA
}

# How many gradients of the program of this `seed` were `compared`, how many of them were not zero,
# and any `problem`.
try_random_gradient <- function(seed) {
  set.seed(seed)
  fn <- random_density()
  states <- replicate(4, c(rnorm(3), sample(3, 1)), simplify = FALSE)
  simd <- pick_one(simd_levels())
  compiled <- rmcmc:::compile_function(fn, states[[1]], for_gradient = TRUE)
  outcome <- list(compared = 0, sloping = 0)
  if (is.null(compiled$program)) return(outcome)
  values <- native_values(fn, states, simd, compiled)
  quietly <- function(state) tryCatch(suppressWarnings(fn(state)), error = function(error) NaN)
  for (k in which(is_answered(values))) {
    # The last variable serves as a subscript, and stays whole.
    way <- c(rnorm(3), 0)
    value <- quietly(states[[k]])
    ours <- sum((attr(values[[k]], "gradient") * way)[1:3])
    theirs <- settled_slope(quietly, states[[k]], value, way)
    # Where the program's gradient is NaN, its caller takes differences.
    if (is.na(theirs) || anyNA(attr(values[[k]], "gradient")[1:3])) next
    outcome$compared <- outcome$compared + 1
    outcome$sloping <- outcome$sloping + (theirs != 0)
    if (!agree(c(values[[k]], ours), c(value, theirs), 1e-5)) {
      program <- body(environment(fn)$program)
      parts <- list(program, states[[k]], c(values[[k]], ours), c(value, theirs))
      shown <- lapply(parts, deparse1, "\n", control = "digits17")
      outcome$problem <- do.call(sprintf, c("%s\nat %s\ngives %s\nnot %s", shown))
    }
  }
  outcome
}
