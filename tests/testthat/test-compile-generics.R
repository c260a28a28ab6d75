states <- list(c(1, 2, 4), c(3, 0.5, -1))

test_that("a package's generic in front of R's function is compiled", {
  for (name in c("sd", "var", "match", "%in%")) assign(name, getExportedValue("posterior", name))
  for (name in c("head", "tail", "toeplitz")) assign(name, getExportedValue("Matrix", name))
  expect_bodies_native('
    sd(x) * sd(1:5); var(x); x %in% 1:2; x[match("b", letters)]; head(x, 2); tail(x, 1); toeplitz(x)
  ', states)
})

test_that("a generic goes to the method that R would choose", {
  # nolint start: object_name_linter. Methods of a local generic.
  size <- function(x, ...) UseMethod("size")
  size.default <- function(x, scale = 1, ...) scale * sum(x)
  size.matrix <- function(x, ...) det(x)
  size.box <- function(x, by) x$side^3 * by
  box <- structure(list(side = 2), class = "box")
  expect_bodies_native("
    size(x, scale = 2); size(diag(x)); size(box, x); size(if (x[1] > 2) diag(x) else x)
  ", states)
  fn <- function(x) size(x)
  expect_native_is_r(fn, states)
  size.double <- function(x, ...) max(x)
  # nolint end
  expect_native_is_r(fn, states)
})

test_that("an S4 generic with a method for plain numbers is declined", {
  home <- new.env()
  suppressMessages(methods::setGeneric("mad", where = home))
  withr::defer(suppressMessages(methods::removeGeneric("mad", where = home)))
  fn <- function_of_x(quote(x * mad(c(1, 5, 6))), home)
  expect_native_is_r(fn, states)
  methods::setMethod("mad", "numeric", function_of_x(7, globalenv()), where = home)
  expect_false(is_compiled(fn, states[[1]]))
})

test_that("`%||%` and `%notin%` are compiled, where R has them", {
  options <- list(scale = 2)
  for (name in intersect(c("%||%", "%notin%"), names(baseenv()))) assign(name, baseenv()[[name]])
  expect_bodies_native('x * (options$scale %||% stop("no")) + (options$shift %||% x[1])', states)
  `%notin%` <- get0("%notin%", ifnotfound = prelude_not_in)
  expect_bodies_native("x %notin% c(1, 3)", states)
})
