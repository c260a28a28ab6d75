# All that a user can see of a call from a seed: its value, output, conditions and the seed after.
observe_call <- function(f, args, seed = 1) {
  set.seed(seed)
  seed_now <- function() globalenv()$.Random.seed
  conditions <- character()
  note <- function(kind, restart) {
    function(condition) {
      conditions <<- c(conditions, paste(kind, conditionMessage(condition), seed_now()[2]))
      if (!is.null(restart)) invokeRestart(restart)
    }
  }
  printed <- capture.output(value <- tryCatch(
    withCallingHandlers(
      withVisible(do.call(f, args)),
      warning = note("warning", "muffleWarning"), error = note("error", NULL),
      message = function(condition) {
        cat("message:", conditionMessage(condition))
        invokeRestart("muffleMessage")
      }
    ),
    error = function(error) "stopped"
  ))
  list(value = value, printed = printed, conditions = conditions, seed = seed_now())
}

# The types and attributes of a value at every depth, which all.equal() takes lightly.
skeleton <- function(x) {
  if (is.function(x) || is.environment(x)) return(typeof(x))
  list(typeof(x), length(x), attributes(x), if (is.list(x)) lapply(unclass(x), skeleton))
}

# NULL if the compiled `f` does all that `f` does, and on this `engine`. Otherwise how it differs.
difference_from_r <- function(f, args = list(), engine = "native", seed = 1) {
  fast <- compile_sampler(f)
  theirs <- observe_call(f, args, seed)
  ours <- observe_call(fast, args, seed)
  for (part in c("seed", "conditions", "printed")) {
    if (!identical(ours[[part]], theirs[[part]])) return(paste("the", part, "differs"))
  }
  if (!identical(skeleton(ours$value), skeleton(theirs$value))) return("types or names differ")
  closeness <- all.equal(ours$value, theirs$value, tolerance = 1e-8)
  if (!isTRUE(closeness)) return(closeness[1])
  used <- engine_used(fast)
  if (!used %in% engine) paste("the engine is", used, attr(used, "reason"))
}

expect_same_run <- function(f, ..., engine = "native") {
  difference <- difference_from_r(f, list(...), engine)
  expect(is.null(difference), difference %||% "")
}

# A sampler of 300 iterations, which gives all its variables.
sampler_of <- function(setup, pass, env = parent.frame()) {
  code <- bquote({
    n <- 300
    .(setup)
    for (i in seq_len(n)) .(pass)
    mget(sort(ls()))
  })
  as.function(list(code), env)
}

expect_same_loop <- function(setup, pass, engine = "native") {
  f <- sampler_of(substitute(setup), substitute(pass), parent.frame())
  difference <- difference_from_r(f, engine = engine)
  expect(is.null(difference), paste0(deparse1(substitute(pass)), ": ", difference))
}

# The loop only keeps what `draw` gives, in which `i` counts the iterations.
expect_same_draws <- function(draw) {
  pass <- bquote(kept[[i]] <- .(substitute(draw)))
  f <- sampler_of(quote(kept <- vector("list", n)), pass, parent.frame())
  difference <- difference_from_r(f)
  expect(is.null(difference), paste0(deparse1(substitute(draw)), ": ", difference))
}

reason_of <- function(f, ...) {
  fast <- compile_sampler(f)
  observe_call(fast, list(...))
  attr(engine_used(fast), "reason")
}
