# The journal records every look-up and calculation that gave a known value. Replaying it binds
# fresh data to a cached program, provided that each value has its old shape, and that the values
# the compiler looked at ("pinned") are unchanged.

# The `steps` so far, their `values`, and the ids of the `pins`. It grows as a listing does.
new_journal <- function(fn) {
  steps <- list(list())
  values <- list(fn)
  pins <- integer()
  journal <- environment()
  journal$add <- function(step, value) {
    id <- length(steps) + 1L
    steps[[id]] <<- step
    values[id] <<- list(value)
    id
  }
  journal$pin <- function(ids) pins[length(pins) + seq_along(ids)] <<- ids
  journal
}

# Calls `fn` on known values. One that `may_draw` on some data is watched.
known_call <- function(fn, args, may_draw = FALSE) {
  values <- args
  is_journalled <- FALSE
  for (k in seq_along(args)) {
    arg <- args[[k]]
    values[k] <- list(arg$value)
    if (arg$id > 0L) {
      is_journalled <- TRUE
      args[[k]] <- list(id = arg$id)
    }
  }
  value <- call_on_data(fn, values, may_draw)
  size <- length(value)
  if (size > compilation$longest && is.vector(unclass(value))) compilation$longest <- size
  # The cache can keep the call that makes a long vector, but not the vector.
  if (size > longest_kept) is_journalled <- compilation$has_long_data <- TRUE
  if (!is_journalled) return(known(value))
  known(value, compilation$journal$add(list(fn = fn, args = args, may_draw = may_draw), value))
}

call_on_data <- function(fn, values, may_draw) {
  if (may_draw) without_drawing(do.call(fn, values, TRUE)) else do.call(fn, values, TRUE)
}

# Declines if `code` moves the seed, and puts that back.
without_drawing <- function(code) {
  workspace <- globalenv()
  seed <- workspace$.Random.seed
  on.exit(if (!identical(workspace$.Random.seed, seed)) {
    if (is.null(seed)) rm(".Random.seed", envir = workspace) else set_current_seed(seed)
    decline("draws random numbers")
  })
  code
}

# The R value of something on which the shape of the code depends.
pin <- function(x) {
  if (!is.list(x)) return(x)
  if (x$kind != "known") decline("needs a size, name or option that does not depend on the state")
  if (x$id > 0L) compilation$journal$pin(x$id)
  x$value
}

without_data <- function(x) {
  if (x$id > 0L) list(id = x$id) else x
}

# Here and below, `met` is NULL unless the journal holds recipes in place of values.
journal_arguments <- function(args, values, met = NULL) {
  for (k in seq_along(args)) {
    id <- args[[k]]$id
    value <- if (id > 0L) values[[id]] else args[[k]]$value
    args[k] <- list(if (id > 0L || is.null(met)) value else follow_recipe(value, met))
  }
  args
}

data_shape <- function(value) {
  switch(typeof(value),
    closure = list(formals(value), body(value), isNamespace(environment(value))),
    environment = class(value),
    list(typeof(value), length(value), attributes(value))
  )
}

finish_journal <- function() {
  steps <- compilation$journal$steps
  values <- compilation$journal$values
  is_pinned <- seq_along(steps) %in% compilation$journal$pins
  for (id in seq_along(steps)) steps[[id]] <- with_outcome(steps[[id]], values[[id]], is_pinned[id])
  steps
}

# A step with what a replay of it must give.
with_outcome <- function(step, value, is_pinned) {
  c(step, list(is_pinned = is_pinned, outcome = if (is_pinned) value else data_shape(value)))
}

has_outcome <- function(step, value, met) {
  is_as_kept(if (step$is_pinned) value else data_shape(value), step$outcome, met)
}

# Adds what `steps` give to the `values` before them. NULL as soon as one has another outcome.
replay_steps <- function(steps, values, met = NULL) {
  for (step in steps) {
    value <- call_on_data(step$fn, journal_arguments(step$args, values, met), step$may_draw)
    if (!has_outcome(step, value, met)) return(NULL)
    values[length(values) + 1L] <- list(value)
  }
  values
}

# The values of the journal for `fn`, or NULL if its program does not apply.
replay_journal <- function(journal, fn, met) {
  if (!has_outcome(journal[[1]], fn, met)) return(NULL)
  callCC(function(give_up) {
    withCallingHandlers(
      replay_steps(journal[-1], list(fn), met),
      warning = function(w) if (!isTRUE(compilation$warns)) give_up(NULL),
      error = function(e) give_up(NULL)
    )
  })
}

# What a journal has read from environments, in groups that one call of mget() can read again.
outside_reads <- function(journal, values) {
  groups <- list()
  for (id in seq_along(journal)[-1]) {
    step <- journal[[id]]
    if (identical(step$fn, is_unevaluated) && values[[id]]) {
      groups[[paste("lazy", id)]] <- list(lazy = journal_arguments(step$args, values))
    }
    is_function <- identical(step$fn, read_function)
    if (!is_function && !identical(step$fn, read_variable) && !identical(step$fn, read_field)) next
    args <- journal_arguments(step$args, values)
    if (!is.environment(args[[1]]) || grepl("^[.][.][0-9]+$", args[[2]])) next
    key <- paste(step$args[[1]]$id, is_function, identical(step$fn, read_field))
    groups[[key]] <- groups[[key]] %||% list(
      env = args[[1]], mode = if (is_function) "function" else "any",
      inherits = !identical(step$fn, read_field), values = list()
    )
    groups[[key]]$values[args[[2]]] <- values[id]
  }
  groups
}

# The name of one of the `outside_reads()` that would now give something else, or NULL.
changed_read <- function(reads) {
  for (group in reads) {
    if (!is.null(group$lazy)) {
      if (do.call(is_unevaluated, group$lazy)) next
      return(group$lazy[[2]])
    }
    now <- mget(names(group$values), group$env, group$mode, list(NULL), group$inherits)
    if (identical(now, group$values)) next
    return(names(now)[!mapply(identical, now, group$values)][1])
  }
}

# The environment in which a search from `env` finds `name`, or else reaches `last`.
home_of <- function(name, env, last = emptyenv()) {
  while (!identical(env, last) && !identical(env, emptyenv())) {
    if (exists(name, env, inherits = FALSE)) break
    env <- parent.env(env)
  }
  env
}

# Whether `name`, as found from `env`, is a lazy argument that R has not yet needed, and whose value
# may depend on when it does.
is_unevaluated <- function(env, name) {
  home <- home_of(name, env)
  is_package <- nzchar(environmentName(home)) && !identical(home, globalenv())
  # substitute() comes last, since R copies whatever it has seen at its next change.
  !is_package && !startsWith(name, "..") && rlang::env_binding_are_lazy(home, name) &&
    is.language(do.call(substitute, list(as.name(name), home)))
}

# Reading a variable may evaluate one of the user's lazy arguments.
read_variable <- function(env, name) {
  home <- home_of(name, env)
  if (name == ".Random.seed" && isTRUE(compilation$is_script)) decline("reads the seed")
  if (name %in% compilation$pass$changing && identical(home, compilation$pass$frame)) {
    decline("reads `", name, "` through an environment")
  }
  if (!identical(home, emptyenv()) && bindingIsActive(name, home)) {
    decline("reads `", name, "`, an active binding")
  }
  compilation$warns <- TRUE
  on.exit(compilation$warns <- FALSE)
  eval(as.name(name), env)
}

read_function <- function(env, name) {
  get0(name, env, mode = "function")
}

read_dots_names <- function(env) {
  eval(quote(...names()), env) %||% character(eval(quote(...length()), env))
}
