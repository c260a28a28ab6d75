# Lazy arguments. R evaluates one once, when it is first needed. On a branch or in a loop its code
# may run again or later, which is the same only while the variables that it reads are unchanged.

new_promise <- function(expr, scope) {
  if (!is.language(expr)) return(known(expr))
  state <- list(expr = expr, scope = scope, born = compilation$calls)
  if (compilation$is_script && scope$is_users && is.call(expr)) state$slot <- reserve_slot()
  list(kind = "promise", state = as.environment(state))
}

force_promise <- function(promise) {
  if (!is.null(promise$value)) return(promise$value)
  for (read in promise$earlier_reads) {
    if (!identical(read$scope$vars[[read$name]], read$value)) decline_timing()
  }
  if (promise$scope$is_users && is.call(promise$expr) && length(assigned_names(promise$expr)) > 0) {
    decline("assigns inside an argument")
  }
  enclosing <- compilation$forcing
  compilation$forcing <- promise
  promise$began <- compilation$calls
  promise$reads <- NULL
  promise$value <- without_assigning(
    if (is.null(promise$slot)) trace_value(promise$expr, promise$scope) else trace_once(promise)
  )
  compilation$forcing <- enclosing
  position <- line_count()
  compilation$forced <- list(promise = promise, position = position, before = compilation$forced)
  promise$value
}

decline_timing <- function() {
  decline("uses an argument whose value depends on when it is first needed")
}

# Called for each frame in which `name` is sought while an argument is being evaluated.
note_read <- function(name, scope) {
  promise <- compilation$forcing
  if (scope$born > promise$began) return()
  is_shared <- name %in% scope$shared
  for (loop in compilation$loops) {
    is_carried <- is_shared || (identical(loop$scope, scope) && name %in% loop$assigned)
    if (is_carried && loop$began >= promise$born) decline_timing()
  }
  early <- compilation$forcing_early
  may_change <- is_shared || (identical(scope, early) && name %in% assigned_names(scope$body))
  if (!is.null(early) && may_change) decline_timing()
  read <- list(scope = scope, name = name, value = scope$vars[[name]])
  promise$reads <- c(promise$reads, list(read))
}

# The code from `position` on may not have run, or `is_discarded`, so arguments that were evaluated
# there must be evaluated again.
forget_forced <- function(position, is_discarded = FALSE) {
  while (!is.null(compilation$forced) && compilation$forced$position >= position) {
    promise <- compilation$forced$promise
    promise$value <- NULL
    if (!is_discarded) promise$earlier_reads <- promise$reads
    compilation$forced <- compilation$forced$before
  }
}

# Arguments that only some paths assign to need their values before those paths part.
force_assigned <- function(names, scope) {
  for (name in intersect(names, names(scope$vars))) {
    value <- scope$vars[[name]]
    if (value$kind != "promise") next
    enclosing <- compilation$forcing_early
    compilation$forcing_early <- scope
    effects <- compilation$effects
    scope$vars[[name]] <- recoverable(force_promise(value$state))
    if (compilation$effects > effects) decline_timing()
    compilation$forcing_early <- enclosing
  }
}
