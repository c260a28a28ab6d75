# Generates random samplers, from the grammar of helper-compile-random-programs.R and draws.

# D is a draw. The forms that lie on an edge of rounding are left out, since no guard settles those.
# So is the one that may never end.
drawing_forms <- function() {
  is_exact <- function(form) !any(c("R", "distances", "k") %in% all.names(form))
  forms <- lapply(random_forms[names(random_forms) != "R"], Filter, f = is_exact)
  more <- lapply(list(
    E = "
      D; D; D; D; D; D; D + E; E * D; c(D, E); later(Q, D); ifelse(E > S, D, E); if (Q) D else E
      (function(u, w) { if (Q) u <- w; u + w })(E, D); (function(u, w) w - u)(D, D); keeper(D)()
      sapply(1:2, function(v) D[1]); replicate(2, D[1]); trace[max(1, pass - I)]; tail(grown, 1)
    ",
    S = "D[1]; D[1]; length(D); runif(1); length(grown); trace[[pass]]",
    Q = "runif(1) < 0.5; runif(1) < 0.5; Q || runif(1) < 0.5; pass %% 3 == 0",
    I = "sample(2, 1); rbinom(1, 2, 0.5)",
    B = "
      D; V <- D; trace[pass] <- S; trace[pass + I] <- S; grown <- c(grown, S); grown <- c(grown, E)
      rows <- rbind(rows, x); cat(pass, length(E), sum(E > S), ''); if (Q) date(); if (Q) spare <- E
      for (j in 1:20) a <- a[1] / 2 + D[1]; while (runif(1) < 0.5) B
    "
  ), parse_all)
  forms[names(more)] <- Map(c, forms[names(more)], more)
  c(forms, list(D = parse_all("
    rnorm(1); runif(2); rexp(I); rpois(2, 3); sample(4); rbinom(1, 5, 0.3); rgamma(2, 0.5, 2)
    rnorm(2, E); rnorm(I, 0, abs(S)); runif(1, S, S); rpois(2, abs(x)); rbinom(I, I, 0.5); rt(1, I)
    rbeta(1, I, 2); rchisq(E, 2); sample(E); sample(six, I); sample(E, 2, TRUE); rgeom(1, 1 / I)
    sample(4, I, prob = abs(x)); sample(20, 1, prob = abs(long)); c(rmultinom(1, I, abs(x)))
  ")))
}

random_sampler <- function(grammar = drawing_forms()) {
  piece <- function(symbol) random_piece(symbol, 1, grammar)
  pass <- c(
    parse_all("x <- c(round(rnorm(3), 1), sample(3, 1)); i <- 1"),
    if (runif(1) < 0.7) parse_all("a <- x[1]; b <- six"),
    replicate(sample(3, 1), piece("B"), simplify = FALSE),
    # A variable may double its length at each pass.
    parse_all("if (length(a) + length(b) > 200) break"),
    call("<-", quote(kept[[pass]]), call("as.numeric", call("c", piece("E"), quote(a), 0)))
  )
  pass <- as.call(c(as.name("{"), pass))
  # Otherwise the first error ends the loop.
  if (runif(1) < 0.6) pass <- call("try", pass, silent = TRUE)
  code <- bquote({
    a <- grown <- 0
    b <- six
    trace <- numeric(45)
    rows <- spare <- NULL
    kept <- list()
    try(silent = TRUE, for (pass in 1:40) .(pass))
    list(pass, kept, trace, grown, rows, as.numeric(b), as.numeric(spare))
  })
  as.function(list(code), list2env(c(program_data, structured_data), parent = globalenv()))
}

generator_kinds <- expand.grid(
  stringsAsFactors = FALSE,
  kind = c(
    "Mersenne-Twister", "Wichmann-Hill", "Marsaglia-Multicarry", "Super-Duper", "Knuth-TAOCP",
    "Knuth-TAOCP-2002", "L'Ecuyer-CMRG", "Mersenne-Twister", "Mersenne-Twister"
  ),
  normal.kind = c(
    "Inversion", "Kinderman-Ramage", "Buggy Kinderman-Ramage", "Ahrens-Dieter", "Box-Muller",
    "Inversion", "Inversion"
  ),
  sample.kind = c("Rejection", "Rounding")
)

# Whether the sampler of this `seed` `is_native`, and any `problem` with it. The seed picks the kind
# of generator too, and whether machine code runs from the start.
try_random_sampler <- function(seed) {
  RNGkind("default", "default", "default")
  on.exit(RNGkind("default", "default", "default"))
  set.seed(seed)
  f <- random_sampler()
  suppressWarnings(do.call(RNGkind, generator_kinds[sample(nrow(generator_kinds), 1), ]))
  looping$testing <- list(verify = TRUE, back_end = c("interpreter", "machine")[1 + seed %% 2])
  on.exit(looping$testing <- NULL, add = TRUE)
  difference <- difference_from_r(f, seed = seed)
  is_sound <- is.null(difference) ||
    (startsWith(difference, "the engine is") && !grepl("differed|Internal", difference))
  list(is_native = is.null(difference), problem = if (!is_sound) paste(seed, difference))
}
