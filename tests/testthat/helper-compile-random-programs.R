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
  sheet = data.frame(u = c(1, 2, 4), v = c(-0.5, 0, 3)), head = utils::head, tail = utils::tail
)

pick_one <- function(options) options[[sample.int(length(options), 1)]]

# Replaces each placeholder in `template` by a fresh random piece.
fill_in <- function(template, pieces) {
  if (is.name(template)) {
    piece <- if (nzchar(as.character(template))) pieces[[as.character(template)]]
    return(if (is.null(piece)) template else piece())
  }
  if (is.call(template)) as.call(lapply(as.list(template), fill_in, pieces)) else template
}

parse_all <- function(text) as.list(parse(text = text, keep.source = FALSE))

# E is any expression, S a single number, I a small subscript, V a variable and B a statement.
# Only operations that round as R's do are used, so that the results can be compared closely.
vector_forms <- parse_all("
  E + E; E - E; E * E; E / E; E * S; S - E; -E; E^2
  abs(E); sqrt(E); floor(E); E < E; E >= S; E == E
  E & E; E | E; !E; is.na(E); is.finite(E)
  ifelse(E > S, E, E); pmin(E, E); pmax(E, S); c(E, E); rev(E)
  E[I]; E[-I]; E[E > S]; E[1:I]; E[c(2, 1)]; E[-1]
  rep(E, 2); cummax(E); which(E > S); as.numeric(E)
  if (S > S) E else E; diff(E); sort(E); t(E)
  cbind(E, S); grid[I, ]; (grid * S)[, I]; as.integer(E)
  sapply(long, function(v) v * S); (function(u, w = E) if (S > 0) u else u + w)(E); seq_along(E); S
  head(E, I); tail(E, -1); seq(S, S, length.out = 3); findInterval(E, sort(x)); batches[[I]]
  words[I] == 'b'; as.matrix(sheet * S); unlist(sheet[I, ] - S)
")
scalar_forms <- parse_all("
  x[1]; x[2]; x[[3]]; x[4]; 0; 1; 2L; -0.5; E[1]
  max(E); min(E, S); length(E); sum(E > S); S + S; S * S
  any(E > S); all(E < S); S > 0 && S < 1; is.na(S) || S > 0
  long[I]; sum(is.na(E)); min(E, 9, na.rm = TRUE)
")
statement_forms <- parse_all("
  V <- E; V <- E; V <- S; V[I] <- S; V[V > S] <- S
  V[2] <- S; if (S > S) B; if (S > S) B else B; { B; B }
  if (S > S) return(E); for (i in 1:3) B; for (i in 1:20) B; for (i in seq_len(I)) B; a <- c(a, S)
  for (i in 1:20) { if (S > i) break; B }; for (i in 1:18) { if (i > S) next; B }; b[i] <- S
  { k <- 0; while (k < I) { k <- k + 1; B } }; { held <- a; a <- b; b <- held }; a <- a + i
")

random_piece <- function(forms, depth) {
  variables <- parse_all("a; b; x")
  leaf <- function() as.name(pick_one(c("x", "x", "a", "b", "i", names(program_data))))
  fill_in(pick_one(forms), list(
    E = function() {
      if (depth <= 0 || runif(1) < 0.3) leaf() else random_piece(vector_forms, depth - 1)
    },
    S = function() random_piece(if (depth <= 0) scalar_forms[1:8] else scalar_forms, depth - 1),
    I = function() pick_one(parse_all("1; 2; x[4]; x[4] + 1; i")),
    V = function() pick_one(variables),
    B = function() {
      random_piece(if (depth <= 0) statement_forms[1:6] else statement_forms, depth - 1)
    }
  ))
}

random_program <- function() {
  statements <- replicate(sample(0:3, 1), random_piece(statement_forms, 2), simplify = FALSE)
  result <- call("c", random_piece(vector_forms, 2), quote(a), quote(b))
  body <- as.call(c(as.name("{"), parse_all("a <- x[1]; b <- six; i <- 1"), statements, result))
  function_of_x(body, list2env(c(program_data, structured_data), parent = baseenv()))
}

random_state <- function() {
  state <- c(round(rnorm(3), sample(c(0, 3), 1)), sample(3, 1))
  if (runif(1) < 0.4) state[sample(4, 1)] <- sample(c(NA, NaN, Inf, -Inf, 0, -1), 1)
  state
}
