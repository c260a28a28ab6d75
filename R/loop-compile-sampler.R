#' Run a hand-written sampler at native speed
#'
#' You have written a sampler as a `for`, `while` or `repeat` loop in R. If the loop is in a
#' function, `compile_sampler()` gives a faster version of that function. If it stands in a script,
#' wrap it in `compile_loop()`. Either way your code stays as it is, and so do its draws.
#'
#' R still runs the set-up before the loop and the packing after it. It runs the loop's first few
#' iterations and its last too. The rest run natively, on R's own generator, and write straight
#' into your vectors and matrices. No C or Rust compiler is needed. The first call takes
#' up to a tenth of a second to compile, and each later one a few milliseconds to check that the
#' result still applies, so a run of a few hundred quick iterations gains nothing.
#'
#' @section What is promised:
#' For a given seed, the compiled sampler
#'
#' * gives the same value up to rounding, with the same types, names and dimensions;
#' * prints the same, in the same order, though up to a twentieth of a second later;
#' * leaves `.Random.seed` where the original would;
#' * raises R's own error or warning in the same iteration, with nothing printed or done twice.
#'
#' Native arithmetic may differ from R's in the last digits, and there are two ways in which that
#' can show. The result is then still a draw from the same sampler, but not the same draw.
#'
#' * A chain that amplifies rounding may part from R's after many steps. Hamiltonian Monte Carlo
#'   can, and so can a comparison of two numbers that are equal but for rounding, or `sample()` with
#'   such weights.
#' * `MASS::mvrnorm()` draws along the eigenvectors of `Sigma`, whose signs depend on its last
#'   digits. If the loop computes a `Sigma` of three or more rows, the draws differ from R's almost
#'   at once, as they do between two machines. `mvtnorm::rmvnorm()` and `chol()` have no such signs.
#'
#' One thing can differ besides. Where a value is an integer at some iterations and a double at
#' others, or has names at only some, R shows which by running an iteration of each kind. A kind may
#' be missed if `ifelse()`, `median()` or a long inner loop chooses it, and such a value is then
#' kept with the type and names of the others. Its numbers are right.
#'
#' R repeats some iterations as a check: the first native one, the first to take each arm of an
#' `if`, and a few more as the run grows. If they differ, R runs the rest, with a warning if any
#' native iteration has been kept. Where those signs leave no draw to compare, as with a `Sigma` of
#' over ten rows, only the types and names are taken from R.
#'
#' Ctrl-C stops a run within a second, and `compile_loop()` keeps the iterations done.
#'
#' @section What is compiled:
#' All that [compile_density()] compiles, and inside a loop the functions listed below. That
#' includes your helpers and the R code of packages. The loop itself may be in a helper or a
#' package's function, up to three calls down.
#'
#' Results may be filled in by element, row, column or slice, in a vector, array or data frame. They
#' may be kept in a list, of which the loop may read the latest item. They may grow by `c()`,
#' `append()`, `rbind()` or `cbind()`, and then cost time in proportion to their length, where R
#' takes its square.
#'
#' @section What runs in R:
#' Anything else runs in R, with the right result, and [engine_used()] gives the line and the
#' reason. If the code at fault is in an arm of an `if`, such as a plot at every thousandth
#' iteration, R runs just the iterations that reach it. It also runs those that warn or give a
#' `message()`.
#'
#' The whole loop stays in R if every iteration
#'
#' * calls a function that cannot be compiled, such as a generator that a package has written in C;
#' * stores text, or changes an environment or an object with a class of its own;
#' * calls `matrix()` with a size that varies, or factorises such a matrix of over 64 rows;
#' * recurses to a depth that varies, or picks a function by a draw;
#' * keeps names that depend on the draws, as `c(x, sample(named, 1))` does, or uses them, as
#'   `table(z)["2"]` does. A `factor()` of drawn labels needs a range as its `levels`.
#'
#' So it does if a variable keeps changing its type or names, under the Box-Muller and user-supplied
#' kinds of [RNGkind()], and if it is too short to repay compiling: under ten iterations, or some
#' hundreds if it draws nothing or is run many times over.
#'
#' @eval script_functions_section()
#'
#' @param f A function that runs a sampler's loop.
#' @param loop A `for`, `while` or `repeat` loop, or a block in braces that holds some.
#' @return `compile_sampler()` gives a function with the arguments and the value of `f`. After a
#'   call, `engine_used()` of that function says how the call ran.
#'
#'   `compile_loop()` assigns what the loop would, where the loop would. It invisibly gives a record
#'   for `engine_used()`.
#' @seealso `vignette("loops", "rmcmc")`. [mh_sample()] compiles the functions of its [steps] in the
#'   same way, and adds chains and diagnostics.
#' @examples
#' # A Gibbs sampler for a normal mean and variance.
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
#' fast <- compile_sampler(gibbs)
#' set.seed(1)
#' chain <- fast(20000, precip)
#' set.seed(1)
#' all.equal(chain, gibbs(20000, precip))
#' engine_used(fast)
#'
#' # A Metropolis loop in a script.
#' x <- numeric(20000)
#' run <- compile_loop(for (i in 2:20000) {
#'   proposal <- x[i - 1] + runif(1, -3, 3)
#'   x[i] <- if (runif(1) < dnorm(proposal) / dnorm(x[i - 1])) proposal else x[i - 1]
#' })
#' sd(x)
#' engine_used(run)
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
