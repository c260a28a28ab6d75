set.seed(7)
y <- rnorm(40)
counts <- rpois(40, 3)
design <- cbind(one = 1, a = rnorm(40), b = runif(40))
frame <- data.frame(y, g = factor(rep(c("p", "q", "r", "s"), 10)), k = rep(1:4, each = 10))
groups <- split(y, frame$k)
fit <- lm(y ~ design[, 2])
draw_state <- function() c(a = rnorm(1), b = rnorm(1), c = runif(1, 1, 4.9), d = runif(1))
states <- replicate(12, draw_state(), simplify = FALSE)

expect_all_native <- function(bodies, env = parent.frame()) {
  for (body in bodies) {
    fn <- function_of_x(body, env)
    expect_native_is_r(fn, states, tolerance = 1e-10)
    if (!any(grepl("\"[a-d]\"|as.list|names", deparse(body)))) {
      expect_native_is_r(fn, lapply(states, unname), tolerance = 1e-10)
    }
  }
}

test_that("vectors and matrices are built and indexed in all of R's ways", {
  expect_all_native(parse_all('
    x[-1]; x[c(TRUE, FALSE)]; x[0]; x[7]; x["b"] * x[["d"]]; x[c("d", "a")]; x[]; rev(x)[1:2]
    c(x, 1, NULL, z = x[1] > 0); rep(x, each = 2, times = 2); rep(x[1:2], c(3, 1)); rep_len(x, 7)
    head(x, 2); tail(x, -1); append(x, 9, 2); replace(x, 2, 0); diff(x, differences = 2)
    matrix(x, 2, byrow = TRUE)[2, ]; t(matrix(x, ncol = 2)); cbind(1, x, x^2)[3, ]; rbind(x, 0)
    diag(x); diag(matrix(x, 2)); diag(x[1], 3); array(c(x, x), c(2, 2, 2))[2, , 1]; toeplitz(x)
    { m <- matrix(x, 2); m[lower.tri(m)] }; { u <- x[1]; cbind(u, v = 2)[, "u"] }
    x[frame$g]; x[frame$k] - y; design[, "a"] * x[1]; (design %*% x[1:3])[cbind(1:2, 1)]
    as.vector(outer(x, 1:3)); outer(x, x, "-"); outer(x, y[1:2], function(u, v) u^2 + v); x %o% x
    kronecker(diag(2), matrix(x, 2)); sweep(design, 2, x[1:3]); sweep(design, 1, y * x[1], "*")
  '))
})

test_that("subscripts may depend on the state", {
  expect_all_native(parse_all('
    y[x[3]]; y[-x[3]]; y[1:x[3]]; y[(floor(x[3]) + 1):40]
    y[-(1:x[3])]; y[y > x[1]]; y[seq_len(x[3])]
    x[x > 0]; x[which.max(x)]; design[x[3], ]; design[2, x[3] / 2 + 0.5]; design[c(1, x[3]), 2:3]
    design[y > x[1], 2]; design[cbind(c(1, x[3]), 2)]
    frame[x[3], "y"]; frame$k[x[3] * 8]; y[[x[3]]]
    frame[x[3], ]$y; x[frame$g[x[3]]]; length(y[y > x[1]]); mean(y[y < x[3]]); sort(x)[2]
    c(rep(x[1], x[3]), rep(x[2], 6 - floor(x[3]))); sum(dnorm(y[1:x[3]], x[1], log = TRUE))
    { z <- y[y < x[3]]; z[-1] - z[-length(z)] }; { z <- y[y < x[3]]; c(z[1], var(z), diff(z)[2]) }
    ifelse(seq_along(y) <= x[3], x[1], x[2]); switch(x[3], 10, x[1], 30, 40)
  '))
})

test_that("assignment works on parts, names, attributes and lists", {
  expect_all_native(parse_all('
    { x[2] <- 0; x }; { x["b"] <- x["a"]; x }
    { x[6] <- 1; x }; { x[x < 0] <- 0; x }; { x[] <- 1:2; x }
    { z = y; z[x[3]] = x[1]; z }
    { z <- y; z[z > x[1]] <- x[1]; z + y }; { z <- y; z[5] <- x[1]; z }
    { z <- y * x[1]; z[z > 0] <- -z[z > 0]; z }; { x[-x[3]] <- 0; x }; { x[[2]] <- 5; x }
    { m <- diag(2); m[1, 2] <- m[2, 1] <- x[4]; m }; { m <- design; m[x[3], ] <- x[1:3]; m }
    { m <- matrix(0, 3, 3); m[upper.tri(m)] <- x[1:3]; diag(m) <- x[4]; m + t(m) }
    { dim(x) <- c(2, 2); x[2, ] }; { names(x) <- c("p", "q", "r", "s"); x["r"] }
    { p <- list(u = x[1], v = x[2:3]); p$w <- 3; p$v[2] <- p$w; unlist(p) }
    { p <- list(); p[["u"]] <- x; p[[2]] <- 1; p$u[1] + p[[2]] + length(p) }
    { frame$mu <- x[1] * frame$k; frame$y - frame$mu }; with(as.list(x), a * b + d)
    with(frame, sum((y - x[1] * k)^2)); fit$coefficients * x[1]; do.call(sum, as.list(x))
  '))
})

test_that("branches, returns and lazy arguments follow R", {
  expect_all_native(parse_all('
    if (x[1] > 0) x[2] else -x[2]; { if (x[1] > 0) return(1); if (x[2] > 0) z <- 2 else z <- x; z }
    { if (x[1] > 0) z <- 1; if (x[1] <= 0) z <- 2; z }; x[1] > 0 && x[2] > 0 || x[4] < 0.5
    { if (x[1] > 0) { u <- x[2]; x[2] <- x[1]; x[1] <- u }; x }; switch("q", p = 1, q = , r = x, 0)
    { f <- function(u, v = u * 2) { u <- u + 1; v }; f(x[1]) }
    { f <- function(u, v) { z <- if (x[1] > 0) v else 0; z + v + u }; f(1, exp(x[2])) }
    { f <- function(u) { if (u < 0) u <- 0; u }; f(x[1] * 2) }
    { f <- function(u, v) if (missing(v)) u else v; g <- function(v) f(1, v); g() + g(x[1]) }
    { f <- function(...) sum(...) + ..1; f(x[1], x[2], 3) }
    { f <- function(g, ...) g(...); f(dnorm, x, sd = 2) }
    { make <- function(k) function(u) u * k; make(x[1])(x[2]) }; { c <- 3; t <- 2; c(c, t(x) * t) }
    { f <- function(n) if (n == 0) x[1] else 2 * f(n - 1); f(5) }; local({ x <- x[1]; x }) + x
    { stopifnot(x[3] > 0, length(x) == 4); if (x[3] < 0) stop("no"); if (x[3] < 0) print(x); x }
    ifelse(x[1] > 0, return(1), return(x[2])); tryCatch(log(x[3]), error = function(e) -Inf)
    { p <- if (x[1] > 0) list(u = 1, v = x) else list(u = x[2], v = -x); p$u * p$v }
    { z <- if (x[1] > 0) -Inf else t(x) %*% x; z + 1 }; if (isTRUE(all(x > -1))) 1 else 0
  '))
})

test_that("loops carry their variables", {
  expect_all_native(parse_all('
    { s <- 0; for (v in y) s <- s + v * x[1]; s }; { for (i in 1:40) z <- y[i] * x[1]; c(z, i) }
    { u <- x[1]; v <- x[2]; for (i in 1:41) { w <- u; u <- v; v <- w }; c(u, v) }
    { s <- 0; for (v in y) { if (v < x[1]) next; if (v > x[3]) break; s <- s + v }; s }
    { z <- NULL; for (i in seq_along(y)) z[i] <- y[i] * x[1]; z }
    { z <- c(); for (v in y) if (v > x[1] || length(z) == 0) z <- c(z, v); sum(z) }
    { z <- numeric(0); for (i in 1:5) for (j in 1:20) z <- c(z, i * x[1] + j); z }
    { z <- x[1]; for (t in 2:40) z[t] <- 0.5 * z[t - 1] + y[t]; z }
    { z <- y; for (i in 1:40) { old <- z; z[i] <- x[1]; s <- sum(old - z) }; c(s, z, y) }
    { m <- matrix(0, 40, 3); for (i in 1:40) for (j in 1:3) m[i, j] <- design[i, j] * x[j]; m }
    { s <- 0; for (i in 1:40) s <- s + design[i, ] %*% x[1:3]; s }
    { v <- x[1:2]; for (i in 1:30) v <- matrix(c(0.5, x[4], 0, 0.2), 2) %*% v + y[i]; v }
    { s <- 0; for (i in 2:30) for (j in 1:(i - 1)) s <- s + exp(-x[3] * (i - j)); s }
    { s <- 0; for (i in 1:30) { if (i > 1) s <- s + last; last <- x[1] * i }; s }
    { for (i in 1:30) y <- y * x[4]; y }; { s <- 1; for (i in seq_len(x[3] - 1)) s <- s * 2; s }
    { k <- 0; while (x[3] > 0.01) { x[3] <- x[3] / 2; k <- k + 1 }; k }
    { k <- 1; repeat { k <- k * x[3] + 1; if (k > 100) break }; k }
    { k <- 1; s <- 0
    while (k <= length(groups)) { s <- s + sum(groups[[k]]) * x[k]; k <- k + 1 }; s }
    { s <- 0; for (g in groups) s <- s + mean(g) * x[1]; s }
    { s <- 0; for (i in 1:40) s <- s + if (frame$g[i] == "p") x[1] else x[2]; s }
    { p <- list(s = 0, data = y); for (i in 1:40) p$s <- p$s + p$data[i] * x[1]; p$s }
    { for (v in y) if (v > x[3]) return(v); 0 }
    { s <- 0; for (j in 1:20) s <- s + sum(y[counts == j] - x[1]); s }
    { s <- 0; for (i in 1:40) s <- s + sum(frame[i, c("y", "k")]) * x[1] + x[frame$g[i]]; s }
  '))
})

test_that("the apply family runs over known shapes", {
  expect_all_native(parse_all('
    sapply(y, function(v) v * x[1]); sapply(y, function(v) v * x[1:2])[2, ]; sapply(x, exp)
    sapply(groups, function(g) sum(g) * x[[1]])[["2"]]; sapply(1:40, dnorm, mean = x[1], sd = 9)
    vapply(seq_along(y), function(i) y[i] > x[1], TRUE); unlist(lapply(groups, "*", x[1]))
    apply(design, 1, function(row) sum(row * x[1:3])); apply(design * x[1], 2, max)[["a"]]
    apply(design * x[1], 1, cumsum); mapply(function(u, v) u * x[1] + v, y, counts)
    Reduce(`+`, Map(function(u, v) u * v, x, 1:4)); tapply(y * x[1], frame$g, sum)
    sapply(y[y < x[3]], function(v) if (v > 0) v else 0)
    sapply(counts, function(k) sum(log(seq_len(k)))) * x[1]
    rowSums(design * x[1]) + rowMeans(design * x[2])
    colSums(design * x[1]) / colMeans(design + x[3])
  '))
})

test_that("linear algebra is R's", {
  spd <- function(x) crossprod(design) + diag(x[3], 3) + x[4]
  expect_all_native(parse_all("
    design %*% x[1:3]; x %*% x; x %*% t(x); x[1:3] %*% t(design); t(x[1:3]) %*% spd(x) %*% x[1:3]
    crossprod(design * x[1]); crossprod(design, y * x[1]); crossprod(x); tcrossprod(x)
    tcrossprod(design, spd(x)); solve(spd(x)); solve(spd(x), x[1:3]); solve(matrix(x, 2), diag(2))
    chol(spd(x)); chol2inv(chol(spd(x))); det(matrix(x, 2)); determinant(spd(x))$modulus; chol(x[3])
    backsolve(chol(spd(x)), x[1:3]); backsolve(chol(spd(x)), t(design), transpose = TRUE)
    forwardsolve(t(chol(spd(x))), x[1:3])
    mahalanobis(design, x[1:3], spd(x)); weighted.mean(y, x[3] + counts)
  "))
})

test_that("a function in a package's namespace is inlined", {
  expect_all_native(alist(log(MCMCpack::dinvgamma(x[3], 2, x[4]))))
})

test_that("data frames take part in arithmetic", {
  numbers <- as.data.frame(design)
  expect_all_native(parse_all("
    rowSums(numbers * x[1]); colMeans(exp(numbers - x[1:2])); sum((numbers[2] - x[1])^2)
    (numbers * x[1])$a; as.matrix(numbers / x[3]) %*% x[1:3]; sum(numbers > x[1])
    { s <- 0; for (i in 1:40) s <- s + sum(numbers[i, ] * x[1:3]); s }; dim(numbers * x[1])
    with(data.frame(y, mu = x[1], k = counts * x[2]), y - mu * k); coef(fit) * x[1]
  "))
})

test_that("loops over text, factors and lists of vectors stay loops", {
  arm <- rep(c("new", "old", "none"), 1000)
  trial <- data.frame(arm, site = factor(arm), dose = seq_along(arm) / 3000)
  uneven <- split(trial$dose, floor(sqrt(seq_along(arm) * 2)))
  pairs <- split(c(trial$dose, trial$dose), seq_along(arm))
  expect_all_native(parse_all('
    { s <- 0; for (a in arm) s <- s + if (a == "old") x[1] else x[2]; s }
    { s <- 0; for (i in 1:3000) if ("new" != trial[i, "site"]) s <- s + x[1] * i; s }
    { s <- 0; for (i in 1:3000) { row <- trial[i, ]; s <- s + (row$arm == "new") * x[1] }; s }
    { s <- 0; for (a in trial$site) s <- s + (a == "none") * x[1]; s }
    { s <- 0; for (p in pairs) s <- s + prod(p - x[1]); s }; uneven[[x[3]]]
    sapply(uneven, function(g) sum(dnorm(g, x[[1]])))[["30"]]
  '))
})

test_that("sequences, summaries and options of R's functions are R's", {
  spd <- function(x) crossprod(design) + diag(x[3], 3)
  expect_all_native(parse_all('
    seq(x[1], x[3], length.out = 5); seq(0, x[3], by = 0.5); seq(x[3], 0, -0.4); seq(x)
    seq(along = x); seq(x[1], by = x[2], length = 3); rev(y[1:x[3]]); head(y[1:x[3]], -1)
    tail(y[1:x[3]], 2); mean(y * x[1], 0.2); mean(x, 0.5); var(design * x[1]); cov(y * x[1], y)
    cor(y + x[1] * counts, y); cor(design[, 2:3] * x[1]); cov2cor(spd(x)); norm(x, "2")
    norm(spd(x)); norm(spd(x), "f"); findInterval(y, sort(x)); unlist(qr(spd(x))); logb(x[3], 3)
    unlist(qr(design - x[1])); isSymmetric(spd(x)); all.equal(sum(x / sum(x)), 1); embed(x, 2)
    stats::filter(y * x[1], c(x[4], -0.2), "r", init = 1:2); dt(x, 3, 0, TRUE); dt(x, Inf)
    qunif(x[4], 1, 3, FALSE); qlnorm(x[4], 1); qweibull(x[4], 2, 3); range(x + 9, finite = TRUE)
    relist(x, list(u = 0, v = c(p = 0, q = 0, r = 0)))$v["q"]; is.unsorted(round(x), TRUE)
    modifyList(list(u = 1, v = 2), list(v = x))$v; { library(stats); require("stats") * x }
    (function(how = c("sum", "max")) match.arg(how) == "max")("m") * x
    forwardsolve(t(chol(spd(x))), x[1:3], 3); mapply(function(u, v) u * v, y, x[1])
    weighted.mean(c(x, NA), 1:5, na.rm = TRUE); is.integer(x); tapply(x, 1:4, sum, default = 5)
    MCMCpack::ddirichlet(c(x[[4]], 1 - x[[4]]), c(2, 3)); cumsum(table(counts) * x[[1]])["2"]
    { a <- 5; s <- 0; for (i in 1:40) s <- s + with(as.list(design[i, ]), a) * x[1]; s }
    { s <- 0; for (i in 1:20) { s <- s + abs(x[1]); abs <- function(u) 2 }; s }
    ifelse(x[3] > 0, x[2], stop("no"))["c"]
  '))
})

test_that("what is not known when compiling is not guessed", {
  bodies <- parse_all("
    dt(x, 3, 1); dchisq(x[3], 3, 1); dbeta(x[4], 2, 3, 1); df(x[3], 2, 3, 1); pt(x, 3, 1)
    pchisq(x[3], 3, 2); pbeta(x[4], 2, 3, 1); pf(x[3], 2, 3, 1); sum(as.list(sort(x))$a)
    is.double(if (x[1] > 0) 1L else 2); isTRUE(if (x[1] > 0) TRUE else 2)
    is.numeric(if (x[1] > 0) NA else 2); backsolve(diag(x), x, 2)
    sum(data.frame(design)$a) * x[1]
    { p <- list(u = 1, v = 2); p$u <- if (x[1] > 0) 2; length(p) }
    { z <- x[1]; h <- (function(u) function() u)(z); if (x[2] > 0) h(); z <- 7; h() }
    { z <- x[1]; h <- (function(u) function() u)(z); for (i in 1:30) z <- z + h(); z }
  ")
  for (body in bodies) {
    fn <- function_of_x(body)
    is_native <- is_compiled(fn, states[[1]])
    expect_null(if (is_native) first_disagreement(fn, states, native_values(fn, states)))
  }
})

test_that("a subscript counts even where only the length of its result is used", {
  y <- c(4, 5, 6)
  bodies <- alist(
    length(y[x]), length(y[-x]), seq_along((y > 4)[-x] * 2), length(`[<-`(y, x, 1)),
    length(y[y > x][[2]]), y[y > x + 3][TRUE]
  )
  for (body in bodies) expect_native_is_r(function_of_x(body), as.list(c(1, -1:5, NA)), 0.3)
})

test_that("extremes keep the zero that R keeps", {
  fn <- function(x) 1 / c(max(x), min(x), cummax(x), cummin(x))
  expect_native_is_r(fn, list(c(0, -1 * 0), c(-1 * 0, 0)))
})

test_that("a number that may be a 1 x 1 matrix adds up, but does not scale a matrix", {
  total <- function(x) {
    sum <- 0
    for (k in seq_len(30)) sum <- sum + t(x) %*% x
    sum
  }
  expect_native_is_r(total, list(c(1, 2)))
  scaled <- function(x) diag(2) * if (x[1] > 0) 1 else t(x) %*% x
  expect_error(compile_density(scaled, c(1, 2)), "matrix on only some paths")
})

test_that("arrays, subsets and whole columns are compiled", {
  cube <- array(sin(1:24), 2:4)
  expect_all_native(parse_all('
    apply(cube * x[1], 3, sum); apply(cube * x[1], c(3, 1), max)[2, ]; colSums(cube * x[1])[2, ]
    apply(cube + x[2], 1, function(m) m[2, ])[, 2]; apply(cube * x[1], 1:2, range)[2, 1, ]
    rowSums(cube * x[1]); rowMeans(cube * x[1]); colMeans(cube * x[1])
    apply(matrix(x, 2), 1:2, function(v) v^2)[2, ]
    outer(design[1:2, ], x)[2, "a", 3]; tcrossprod(x[1:3], design)[1, 2:3]
    sinpi(x) + cospi(10 * x); proportions(exp(x)); prop.table(matrix(exp(x), 2), 1)
    { z <- unname(x); length(z) <- 2; z }; { z <- 1:3; length(z) <- 4; z * x }
    subset(frame, g == "q")$y * x[1]; sum(subset(frame, y > x[1])$k); subset(y, y > x[2])
    { frame[, "mu"] <- x[1] * y; frame[, "k"] <- y + x[2]; frame$mu + frame$k }
    sum(tcrossprod(x)[, 1]["a"], na.rm = TRUE)
    poly(y, 2) %*% x[1:2]; expand.grid(u = 1:2, v = 3:4)$v * x; mat.or.vec(2, 2) + x
  '))
  expect_error(compile_density(function(x) apply(diag(2) * x, -2, sum), 0), "`MARGIN`")
})

test_that("formulas and other calls on data alone are left to R, once", {
  form <- y ~ g + I(k^2)
  expect_all_native(parse_all("
    model.matrix(~ g, frame) %*% x; { u <- y^2; model.matrix(~ u + log(counts + 1)) %*% x[1:3] }
    { f <- model.frame(form, data = frame); model.response(f) - model.matrix(form, f)[, 1:4] %*% x }
    vcov(lm(y ~ k, frame)) %*% x[1:2]; resid(fit) * x[1]; splines::bs(y, df = 4) %*% x
    Mod(fft(y)) * x[1]; window(lh, 3, 9) - x[1]; nrow(CO2) * x
    subset(Theoph, Subject == 1)$Wt * x[1]
    x[1] * I(y^2); as.numeric(I(y > x[1])); as.matrix(exp(-dist(design[1:4, ]) * x[4]))
  "))
  noisy <- y ~ rnorm(40)
  declined <- alist(
    model.matrix(~ rnorm(40)), model.matrix(noisy), model.matrix(~ x),
    model.frame(y ~ k, frame, subset = counts > 1)$y
  )
  for (body in declined) {
    fn <- function_of_x(bquote(sum(.(body)) + x))
    expect_error(compile_density(fn, 1), "formula|calls a function that cannot")
  }
})

test_that("a cached program follows the variables of a formula", {
  u <- y
  form <- ~u
  fn <- function(x) model.matrix(form) %*% x + model.matrix(~ exp(u)) %*% x
  for (change in alist(NULL, u <- counts, form <- ~ sqrt(u))) {
    eval(change)
    expect_native_is_r(fn, list(c(1, 2)))
  }
})

test_that("data frames that hold the state are built, indexed and assigned into", {
  tibble <- tibble::as_tibble(frame)
  expect_all_native(parse_all('
    as.data.frame(cbind(u = x, v = 1))$u; as.data.frame(matrix(x, 2))$V2
    as.data.frame(list(u = unname(x), v = 1:4))[2, "u"]; unlist(data.frame(u = x, v = 1:4)[2, ])
    { d <- frame; d$m <- x[1]; d[d$k == 2, "m"] + d[x[3], 1] }; transform(frame, m = k * x[1])$m
    transform(frame, y = x[1], m = y)$m
    { tibble$m <- y * x[1]; is.data.frame(tibble[1:2, "m"]) + x }
    { d <- data.frame(s = rep(1, 5), i = 0); for (t in 2:5) d[t, "i"] <- d$i[t - 1] + x[1]; d$i }
    { d <- data.frame(s = rep(1, 3), i = 0); d[2, ] <- x[1:2]; d[-1, 1] <- x[3:4]; c(d$s, d$i) }
  '))
})

test_that("series are filtered and differenced, and groups summed", {
  quarterly <- ts(y, start = c(2000, 2), frequency = 4)
  expect_all_native(parse_all('
    stats::filter(y, x, sides = 1); stats::filter(y * x[1], c(1, 2, 3)); stats::filter(y, x)
    stats::filter(quarterly - x[1], x[4], "recursive", init = 2) + quarterly
    diff(quarterly * x[1], 2, 2) + diff(quarterly, 4); stats::filter(cbind(y), x[4], "r")
    rowsum(y * x[1], frame$g); rowsum(design * x[1], counts)["3", "a"]
    rowsum(y - x[1], counts, reorder = FALSE); ave(y * x[1], counts, FUN = sum)
    ave(y + x[1], frame$g, frame$k); ave(y * x[1], frame$g, FUN = cumsum)
    scale(design[, -1] * x[1:2]); scale(design, x[1:3], FALSE); scale(y, FALSE, x[3])
    na.omit(c(x, NA)); Reduce(function(h, r) x[4] * h + r, y, 0, accumulate = TRUE)
    Reduce(function(u, k) u * x, 1:3, x, accumulate = TRUE)[[3]]; Reduce("+", x, accumulate = TRUE)
  '))
})

test_that("the idioms of guards and wrappers compile", {
  kernel <- Vectorize(function(u, v) if (u > v) u - v else 0)
  expect_all_native(parse_all('
    { s <- x[[1]]; s[which(s < 0.1)] <- 0.1; dnorm(y, design %*% x[1:3], s) }
    outer(x, 1:2, kernel); outer(1:2, 1:3, Vectorize(function(i, j) x[i] * j))
    { total <- sum(x); attr(total, "gradient") <- 2 * x; total }; structure(x, dim = c(2, 2))[2, ]
    { u <- x; rm(u); x }; choose(x[3] + counts, counts); choose(floor(x[3]) + 60, 0:3)
    c(isTRUE(all.equal(x[[1]], 0)), isTRUE(all.equal(x[[1]] + 1 - x[[1]], 1, tolerance = 1e-6)))
    c(isTRUE(all.equal(0, x[[1]] * 1e-10)), isTRUE(all.equal(y * x[[3]], y)), isTRUE(x[1] > 0))
    eigen(crossprod(design * x[3]) - diag(x[1:3]))$values; eigen(matrix(x, 2), TRUE)$values
  '))
})

test_that("operators pass on names and dimensions as R does", {
  named <- c(a = 1, b = 2)
  column <- matrix(1:2, dimnames = list(c("b", "a"), "u"))
  expect_bodies_native("
    (x * named)[['b']] + (rev(named) - x * named)[['b']] + exp(named + x[1])[['a']]
    c(dim(column * x), (x[1] / column)['a', 'u'], (column + x * named)['b', 1])
    c(length(names(x * c(a = 1))), length(dim(is.na(column * x))), dim(matrix(x) > column))
    length(dim(dnorm(x, column))) + length(names(atan2(x, named))) + x
  ", list(c(0.5, 2)))
})
