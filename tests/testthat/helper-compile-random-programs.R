# Generates random R functions of a state `x` of length 4, for the differential test.

program_data <- list(
  six = c(0.5, -1, 2, 0, 3.25, -0.125), none = numeric(), gappy = c(1, NA, Inf),
  whole = c(3L, 1L, 2L),
  flags = c(TRUE, FALSE), long = (1:20 - 8) / 4, grid = matrix((1:8) / 2, 2),
  named = c(p = 1, q = -2)
)

# These appear only in the forms that name them.
structured_data <- list(
  batches = list(c(1, 2), 0.5, numeric(), c(-1, 4, 2)), words = c("a", "b", NA, "b"),
  sheet = data.frame(u = c(1, 2, 4), v = c(-0.5, 0, 3)), head = utils::head, tail = utils::tail,
  tall = matrix(c(1:6, 2, -1, 0, 4, 0.5, 3), 4), eight = 1:8, big = 2000000000L,
  distances = outer(1:24, 1:24, "-")^2, median = stats::median, dnorm = stats::dnorm,
  qbinom = stats::qbinom, pbinom = stats::pbinom, plogis = stats::plogis, pnorm = stats::pnorm,
  dgamma = stats::dgamma, pt = stats::pt, pbeta = stats::pbeta, dnbinom = stats::dnbinom,
  sd = stats::sd,
  keeper = function(value) function() value,
  later = function(test, value) if (test) value else 0
)

pick_one <- function(options) options[[sample.int(length(options), 1)]]

# Replaces each placeholder in `template` by a fresh random piece.
fill_in <- function(template, pieces) {
  if (is.name(template)) {
    piece <- if (nzchar(as.character(template))) pieces[[as.character(template)]]
    return(if (is.null(piece)) template else piece())
  }
  if (is.pairlist(template) && !is.null(template)) {
    return(as.pairlist(lapply(template, fill_in, pieces)))
  }
  if (is.call(template)) as.call(lapply(as.list(template), fill_in, pieces)) else template
}

parse_all <- function(text) as.list(parse(text = text, keep.source = FALSE))

# E is any expression, S a single number, Q a test, I a small subscript, V a variable, B a statement
# and G a function of no arguments. M is a matrix, and R a vector that rounds otherwise than in R
# and often lies on an edge. Only decisions on an R are used, so results can be compared closely.
random_forms <- lapply(list(
  E = "
    E + E; E - E; E * E; E / E; E * S; S - E; -E; E^2; abs(E); sqrt(E); floor(E); E < E; E >= S
    E == E; E & E; E | E; !E; is.na(E); is.finite(E); ifelse(E > S, E, E); pmin(E, E); pmax(E, S)
    c(E, E); rev(E); E[I]; E[-I]; E[E > S]; E[1:I]; E[c(2, 1)]; E[-1]; rep(E, 2); cummax(E)
    which(E > S); as.numeric(E); if (Q) E else E; diff(E); sort(E); t(E); cbind(E, S); grid[I, ]
    (grid * S)[, I]; as.integer(E); sapply(long, function(v) v * S); seq_along(E); S; head(E, I)
    tail(E, -1); seq(S, S, length.out = 3); findInterval(E, sort(x)); batches[[I]]
    words[I] == 'b'; as.matrix(sheet * S); unlist(sheet[I, ] - S)

    (function(u, w = E) if (Q) u else u + w)(E); later(Q, E); G(); G() + G()
    (function(u, w = u) { if (Q) a <- w; u <- E; w })(E)
    (function(u, w = u) { for (j in 1:2) { if (Q) break; a <- w }; u <- E; w })(E)
    (function(...) { if (Q) return(..2); c(...) })(E, E)
    list(E, E)[[2]]; unlist(list(E, S)); (if (Q) list(u = E) else list(u = E, w = S))$u
    unlist(lapply(list(E, E), function(v) v + S)); switch(I, E, E, E); do.call(c, list(E, S))
    E * big; (if (Q) whole else E) * big; ifelse(Q, 2L, S) + big; E %/% 2L; E %% 2L; 1 / -E
    (I:2) * big; vapply(whole, function(v) v + S, 0L); sign(E); round(E); E %in% E
    x[x > S]; six[six > S]; which.max(E); which.min(x[x > S]); range(E); order(E); rep(E, I)
    seq_len(I); numeric(I); cumsum(E > S); append(E, S, I); replace(E, I, S); E[floor(E)]
    M; M; drop(M); rowSums(M); colSums(M); dim(M); M[, I]; M[I, ]; M[M > S]
    tryCatch(E, error = function(e) S); tryCatch(if (Q) stop('no') else E, error = function(e) S)
    suppressWarnings(is.na(dnorm(E, 0, S))); rank(E); match(E, six); max.col(tall > 1)
    floor(R); ceiling(R); as.integer(R); round(R + 0.5); R == round(R); R > 2; sign(R); R %/% 1
    log(if (Q) E) > 9; -c(if (Q) E); median(E > S) * big; qbinom(pbinom(I, 9, 0.3), 9, 0.3)
    long[R]; which.max(R); order(R); rep(1, R[1]); !R
    `-`(e2 = E, e1 = E); crossprod(y = M, x = M); head(n = 2, x = E); round(digits = 0, E)
    as.vector(mode = 'numeric', E); c(re = S, E); abs(y = E); ifelse(no = E, E > S, E)
  ",
  S = "
    x[1]; x[2]; x[[3]]; x[4]; 0; 1; 2L; -0.5
    E[1]; max(E); min(E, S); length(E); sum(E > S); S + S; S * S; Q; long[I]; sum(is.na(E))
    min(E, 9, na.rm = TRUE); if (Q) S else S; NROW(E); median(E); E[[I]]; length(seq_len(R[1]))
    tryCatch(length(solve(exp(-distances / (4 + 2 * x[4]^2 + x[1])))), error = function(e) 0)
    tryCatch(length(chol(exp(-distances / (9 * x[4] + x[1])))), error = function(e) 0)
  ",
  Q = "
    x[1] > 0; x[2] < 0.5; x[4] == 2; x[3] > x[1]
    S > S; S > S; any(E > S); all(E < S); Q && Q; is.na(S) || Q; R[1] > 0; is.null(E); isTRUE(E > S)
  ",
  I = "1; 2; x[4]; x[4] + 1; i; x[4] - 1; sum(x > 0); ceiling(x[1]); which.max(x)",
  V = "a; b; x",
  B = "
    V <- E; V <- E; V <- S; V[I] <- S; V[V > S] <- S; V[2] <- S; V[I] <- E; E; b[i] <- S
    a <- c(a, S); a <- a + i; { held <- a; a <- b; b <- held }; { held <- b; held[I] <- E }
    if (Q) B; if (Q) B else B; { B; B }; if (Q) return(E); for (i in 1:3) B; for (i in 1:20) B
    for (i in seq_len(I)) B; for (i in 1:20) { if (S > i) break; B }
    for (i in 1:18) { if (i > S) next; B }; { k <- 0; while (k < I) { k <- k + 1; B } }
    { g <- G; B; a <- g() }; { g <- G; if (Q) a <- g(); B; b <- g() }
    { g <- G; for (i in 1:18) { B; a <- g() } }; { l <- list(u = a); if (Q) l$u <- E; B; b <- l$u }
    { set <- function(v) { if (Q) return(0); a <<- v }; set(E); B; set(E) }
    b <- sapply(long, function(v) { if (v > S) a <<- a + 1; v }); (function() b[I] <<- S)()
  ",
  G = "
    function() E; keeper(E)
    (function(s) { f <- function() s; if (Q) return(f); s <- E; f })(E)
    (function(s) { f <- keeper(s + 1); if (Q) return(f); f(); s <- E; f })(E)
    (function(s) { f <- keeper(s); if (Q) f(); s <- E; f })(E)
    (function(s) { f <- function() s; for (s in 1:3) if (Q) return(f); f })(E)
    (function(n) function() n <<- n + 1)(S + 0)
  ",
  M = "
    tall; tall * x[1]; tall[x > 0, ]; tall[x > 0, , drop = FALSE]; tall[, x[-4] > 0]; matrix(x, 2)
    tall[x > S, ]; t(M); M * S; M - E; M + M; M > S; crossprod(M > 1); (M > 1) %*% (E > S)
    M[, -1]; M[-I, ]; if (Q) M else S; pmax(M, S)
  ",
  R = "
    2^rep(x[4], 8); exp(log(eight * x[4])); cumsum(rep(x[4] / 10, 10)); sum(rep(x[4] / 10, 10))
    mean(x - mean(x)); sum(x / sum(x)) - 1; (sum(long * 1000.1 * x[4]) - 12501.25 * x[4]) + 2
    R * 2; R + 1; c(R, S); if (Q) R else R; rev(R); abs(R); pmax(R, 0); R - R[1]; max(R)
  "
), parse_all)

# How many of each symbol's first forms serve at the greatest depth.
simple_forms <- c(S = 8, Q = 4, I = 9, V = 3, B = 13, G = 7, M = 6, R = 7, P = 1, D = 7)

random_piece <- function(symbol, depth, grammar = random_forms) {
  if (symbol == "E" && (depth < 0 || runif(1) < 0.25)) {
    return(as.name(pick_one(c("x", "x", "a", "b", "i", names(program_data)))))
  }
  forms <- grammar[[symbol]]
  if (depth < 0) forms <- forms[seq_len(simple_forms[[symbol]])]
  pieces <- lapply(names(grammar), function(inner) {
    function() random_piece(inner, depth - 1 - (runif(1) < 0.4), grammar)
  })
  fill_in(pick_one(forms), stats::setNames(pieces, names(grammar)))
}

random_program <- function(grammar = random_forms, depth = 1) {
  count <- sample(0:2, 1, prob = c(2, 2, 1))
  statements <- replicate(count, random_piece("B", depth, grammar), simplify = FALSE)
  result <- call("c", random_piece("E", depth, grammar), quote(a), quote(b))
  body <- as.call(c(as.name("{"), parse_all("a <- x[1]; b <- six; i <- 1"), statements, result))
  function_of_x(body, list2env(c(program_data, structured_data), parent = baseenv()))
}

random_state <- function() {
  state <- c(round(rnorm(3), sample(c(0, 3), 1)), sample(3, 1))
  if (runif(1) < 0.3) state[sample(4, 1)] <- sample(c(NA, NaN, Inf, -Inf, 0, -1), 1)
  state
}

# How many states the program of this `seed` answers, and any `problem` with its answers.
try_random_program <- function(seed) {
  set.seed(seed)
  fn <- random_program()
  states <- replicate(10, random_state(), simplify = FALSE)
  simd <- pick_one(simd_levels())
  before <- globalenv()$.Random.seed
  compiled <- rmcmc:::compile_function(fn, states[[1]])
  if (is.null(compiled$program)) return(list(answered = NA))
  values <- native_values(fn, states, simd, compiled)
  problem <- first_disagreement(fn, states[is_answered(values)], values[is_answered(values)])
  if (!identical(globalenv()$.Random.seed, before)) problem <- paste(deparse1(body(fn)), "draws")
  is_invalid <- values %in% "invalid"
  problem <- problem %||% first_disagreement(fn, states[is_invalid], values[is_invalid])
  list(answered = sum(is_answered(values)), problem = problem)
}
