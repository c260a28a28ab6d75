# What the methods of mcmc's samplers share. `frame` is the method's own.

check_continuable <- function(obj) {
  if (!is.list(obj) || !is.function(obj[["lud"]]) || !is.integer(obj[["final.seed"]])) {
    abort("`obj` cannot be continued: it lacks the `lud` or `final.seed` of a finished run.")
  }
}

# Each setting as the call gives it, or else as the run `obj` had it.
continued_settings <- function(obj, frame = parent.frame()) {
  names <- c("nbatch", "blen", "nspac", "scale", "outfun", "debug")
  setting <- function(name) if (is_given(name, frame)) frame[[name]] else obj[[name]]
  lapply(stats::setNames(nm = names), setting)
}
