#' Speed up a sampler that you wrote as an R loop
#'
#' @description
#' These functions speed up a sampler that you have written yourself as a `for`, `while` or `repeat`
#' loop. They *compile* the loop, which means that they translate it into much faster code. You do
#' not change your code, and for a given seed you get the same draws, apart from rounding. You need
#' no C or Rust compiler.
#'
#' If the loop is inside a function, give that function to `compile_sampler()`:
#'
#' ```r
#' my_sampler <- function(n) {
#'   x <- numeric(n)
#'   for (i in 2:n) x[i] <- rnorm(1, x[i - 1] / 2)
#'   x
#' }
#' fast_sampler <- compile_sampler(my_sampler)
#' draws <- fast_sampler(1e5)
#' ```
#'
#' `fast_sampler` is a new function that takes the same arguments as `my_sampler` and returns the
#' same result, here a vector of 100,000 draws. If the loop stands in a script, wrap it in
#' `compile_loop()` instead, which runs it at once:
#'
#' ```r
#' x <- numeric(1e5)
#' compile_loop(for (i in 2:1e5) x[i] <- rnorm(1, x[i - 1] / 2))
#' ```
#'
#' The draws are now in `x`, as they would be after the plain loop. If you have only a log density
#' and no sampler yet, use [mh_sample()].
#'
#' @section Checking the result:
#' After a call, `engine_used(fast_sampler)` tells you whether the loop was compiled. It returns
#' `"native"` if the loop ran as compiled code. It returns `"R"` if R ran the loop as usual, and
#' then gives the line and the reason. The result is right in both cases, and only the speed
#' differs. See "What runs in R" for the usual reasons.
#'
#' Compiling does not correct a mistake in your sampler, and does not check that the chain has
#' converged. Give the draws to [diagnose()] for that second check.
#'
#' A short run gains nothing. The first call takes up to a tenth of a second to compile, and each
#' later call takes a few milliseconds to check that the compiled code still applies. That is longer
#' than R needs for a few hundred quick iterations.
#'
#' Ctrl-C stops a run within a second. `compile_loop()` keeps the iterations that were completed.
#'
#' @section What is compiled:
#' Only the loop is compiled. R still runs your code before and after the loop, as well as the first
#' few iterations and the last one. The other iterations run as compiled code, which uses R's own
#' random number generator and writes directly into your vectors and matrices.
#'
#' The loop may use everything that [compile_density()] can compile, and also the functions listed
#' at the end of this page. It may call your own helper functions, and functions of packages that
#' are written in R. The loop itself may be inside a helper or a package's function, up to three
#' calls deep.
#'
#' You can store the draws in any of these ways:
#'
#' * Fill in a vector, array or data frame by element, row, column or slice.
#' * Keep them in a list. The loop may read the latest item of that list.
#' * Grow the result with `c()`, `append()`, `rbind()` or `cbind()`. In compiled code this takes
#'   time in proportion to the length of the result. In R the time grows with the square of the
#'   length.
#'
#' @section What runs in R:
#' Code that cannot be compiled runs in R, and [engine_used()] gives the line and the reason. If
#' that code is in a branch of an `if`, such as a plot at every thousandth iteration, R runs only
#' the iterations that reach the branch. R also runs the iterations that give a warning or a
#' `message()`.
#'
#' The whole loop stays in R if every iteration does one of these things:
#'
#' * It calls a function that cannot be compiled, such as a random number generator that a package
#'   has written in C.
#' * It stores text, or changes an environment or an object with a class of its own.
#' * It calls `matrix()` with a size that varies, or factorises a matrix of varying size that has
#'   over 64 rows.
#' * It uses recursion to a depth that varies, or chooses a function by a random draw.
#' * It keeps names that depend on the draws, as `c(x, sample(named, 1))` does, or uses such names,
#'   as `table(z)["2"]` does. If you make a `factor()` of drawn labels, give it a range such as
#'   `1:3` as its `levels`.
#'
#' The whole loop also stays in R in these cases:
#'
#' * A variable keeps changing its type or its names.
#' * [RNGkind()] is set to the Box-Muller generator or to a user-supplied one.
#' * The loop is too short to be worth compiling. The limit is ten iterations, or some hundreds if
#'   the loop draws no random numbers or is run many times over.
#'
#' @section What is promised:
#' For a given seed, the compiled sampler behaves like the original in these ways:
#'
#' * It returns the same value, apart from rounding, with the same types, names and dimensions.
#' * It prints the same output in the same order, though up to a twentieth of a second later.
#' * It leaves `.Random.seed` where the original would.
#' * It raises R's own error or warning in the same iteration, and nothing is printed or done twice.
#'
#' As a check, R repeats some iterations: the first compiled one, the first to take each branch of
#' an `if`, and a few more as the run grows. If the two results differ, R runs the rest of the loop.
#' You then get a warning if any compiled iteration has been kept.
#'
#' @section When the draws can differ:
#' Compiled arithmetic may differ from R's in the last digits. In two cases this changes the draws.
#' They are then still valid draws from the same sampler, but not the same numbers.
#'
#' * Some chains magnify small rounding differences, and so drift away from R's chain after many
#'   steps. Hamiltonian Monte Carlo can do this. So can a comparison of two numbers that are equal
#'   except for rounding, or `sample()` with such numbers as weights.
#' * `MASS::mvrnorm()` uses the eigenvectors of `Sigma`, and their signs depend on the last digits
#'   of `Sigma`. If the loop computes a `Sigma` of three or more rows, the draws differ from R's
#'   almost at once, as they do between two computers. `mvtnorm::rmvnorm()` and `chol()` do not have
#'   this problem. If the signs leave no draw that R can compare in its check, as with a `Sigma` of
#'   over ten rows, only the types and names are taken from R.
#'
#' The type or the names of a value can also differ, though its numbers are right. A value may be an
#' integer in some iterations and a double in others, or have names in only some iterations. R
#' normally runs one iteration of each kind to find this out. It may miss a kind that is chosen by
#' `ifelse()`, by `median()` or in a long inner loop. Such a value is then stored with the type and
#' the names of the other values.
#'
#' @eval script_functions_section()
#'
#' @param f Your sampler: a function, written in R, that runs a loop. Give the function itself, as
#'   in `compile_sampler(my_sampler)`, without calling it.
#' @param loop A `for`, `while` or `repeat` loop, written out inside the call. It may also be a
#'   block in braces that contains such loops.
#' @return `compile_sampler()` returns a function that has the same arguments as `f` and returns the
#'   same value. After you have called that function, give it to [engine_used()] to see how the call
#'   ran.
#'
#'   `compile_loop()` runs the loop, which assigns to your variables as it normally would. It
#'   invisibly returns a record of the run, which you can give to `engine_used()`.
#' @seealso [rmcmc_start] helps you to choose a function. `vignette("loops", "rmcmc")` is a longer
#'   introduction. [mh_sample()] compiles the functions of its [steps] in the same way, and adds
#'   several chains and diagnostics.
#' @examples
#' # 1. Write a sampler in plain R. This is a Gibbs sampler for a normal mean and variance.
#' gibbs <- function(draws, y) {
#'   chain <- matrix(0, draws, 2, dimnames = list(NULL, c("mean", "variance")))
#'   variance <- var(y)
#'   for (i in 1:draws) {
#'     mu <- rnorm(1, mean(y), sqrt(variance / length(y)))
#'     variance <- 1 / rgamma(1, length(y) / 2, sum((y - mu)^2) / 2)
#'     chain[i, ] <- c(mu, variance)
#'   }
#'   chain
#' }
#'
#' # 2. Compile it, and call the new function as you would call the old one.
#' fast_gibbs <- compile_sampler(gibbs)
#' set.seed(1)
#' chain <- fast_gibbs(20000, precip)
#' engine_used(fast_gibbs) # "native" means that the loop was compiled
#'
#' # 3. With the same seed, the original gives the same draws.
#' set.seed(1)
#' all.equal(chain, gibbs(20000, precip))
#'
#' # 4. Compare the estimates with the exact posterior means.
#' n <- length(precip)
#' rbind(estimate = colMeans(chain), exact = c(mean(precip), var(precip) * (n - 1) / (n - 3)))
#'
#' # A loop in a script: a Metropolis sampler for the standard normal distribution.
#' x <- numeric(20000)
#' run <- compile_loop(for (i in 2:20000) {
#'   proposal <- x[i - 1] + runif(1, -3, 3)
#'   x[i] <- if (runif(1) < dnorm(proposal) / dnorm(x[i - 1])) proposal else x[i - 1]
#' })
#' engine_used(run)
#' c(estimate = sd(x), exact = 1)
#' @export
compile_sampler <- function(f) {
  check_function(f)
  if (inherits(f, "rmcmc_sampler")) f <- attr(f, "original")
  if (is.primitive(f)) abort("`f` must be written in R, but is one of R's primitive functions.")
  record <- list2env(list(original = f), parent = emptyenv())
  code <- internal_call("run_sampler")
  # A generic must dispatch from its own body.
  if (any(c("UseMethod", "standardGeneric") %in% all.names(body(f)))) {
    record$engine <- r_engine("the function is a generic, and only its methods can be compiled")
    code <- body(f)
  }
  shadow <- list2env(list(.rmcmc_record = record), parent = environment(f))
  fast <- as.function(c(formals(f), list(code)), shadow)
  structure(fast, original = f, class = c("rmcmc_sampler", "rmcmc_wrapper", "function"))
}

# The body of every compiled sampler. It runs the original's in the sampler's own frame.
run_sampler <- function() {
  frame <- parent.frame()
  fast <- sys.function(sys.parent())
  record <- sampler_record(fast) %||%
    abort("This sampler has lost its environment. Give its original to `compile_sampler()`.")
  original <- record$original
  shadow <- environment(fast)
  on.exit(rm(list = setdiff(names(shadow), ".rmcmc_record"), envir = shadow))
  add_marked_helpers(original, shadow)
  code <- mark_loops(body(original), environment(original))
  result <- watching_loops(in_frame(call("withVisible", code), frame), function(sites) {
    record$engine <- loops_engine(sites)
  })
  if (result$visible) result$value else invisible(result$value)
}

#' @export
print.rmcmc_sampler <- function(x, ...) {
  warn_if_unused("print()", ...)
  engine <- sampler_record(x)$engine
  writeLines("A compiled sampler, of this function:")
  print(attr(x, "original"))
  if (!is.null(engine)) {
    writeLines(strwrap(paste0("Engine of its last call: ", format_engine(engine), ".")))
  }
  invisible(x)
}

#' @rdname compile_sampler
#' @export
compile_loop <- function(loop) {
  code <- substitute(loop)
  frame <- parent.frame()
  if (missing(loop) || !is.call(code) || !has_loop(code)) {
    abort("`loop` must be a `for`, `while` or `repeat` loop, written out in the call.")
  }
  engine <- NULL
  watching_loops(
    if (is_loop(code)) run_loop(code, frame) else in_frame(mark_loops(code, frame), frame),
    function(sites) engine <<- loops_engine(sites)
  )
  invisible(structure(list(engine = engine), class = "rmcmc_loop"))
}

# What `mark_loops()` wraps a loop in. A function that outlives its sampler's call runs it as it is.
marked_loop <- function(loop) {
  if (is.null(looping$sites)) loop else run_loop(substitute(loop), parent.frame())
  invisible()
}

#' @export
print.rmcmc_loop <- function(x, ...) {
  warn_if_unused("print()", ...)
  writeLines(strwrap(paste0("A loop has run. Engine: ", format_engine(x$engine), ".")))
  invisible(x)
}

script_functions_section <- function() {
  listing <- functions_listing(lapply(script_functions, names))
  c("@section Further functions that a loop may call:", listing)
}
