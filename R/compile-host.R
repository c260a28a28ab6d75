# Single calls that a program leaves to R. Only a function that the table knows to be pure is
# called so, and any function that it is given must trace as pure too.

# Table entries ------------------------------------------------------------------------------------

# With `jumps`, rounding could change the result, so the arguments must be R's to the last bit.
on_host <- function(jumps = FALSE, is_each = FALSE) {
  operation <- if (jumps) "call_host_exactly" else "call_host"
  trace <- function(args, original) emit_host_call(original, args, operation, is_each = is_each)
  eager(trace, is_pure_on_data)
}

# A function that works element by element, so that one difference gives the slopes of all.
each_on_host <- function(jumps = FALSE) {
  on_host(jumps, is_each = TRUE)
}

# An `entry` whose call goes to R where it has options that cannot be compiled.
or_on_host <- function(entry, jumps = FALSE) {
  natively <- entry$trace
  in_r <- on_host(jumps, isTRUE(entry$is_elementwise))$trace
  entry$trace <- function(args, original) {
    first_that_compiles(NULL, function() natively(args, original), function() in_r(args, original))
  }
  entry
}

# rank() and max.col(), which draw if their `ties.method` is "random", as is max.col()'s default.
breaking_ties <- function() {
  in_r <- on_host(jumps = TRUE)$trace
  eager(function(args, original) {
    formals <- formals(original)
    method <- match_arguments(formals, args)$ties.method %||% known(eval(formals$ties.method))
    if (startsWith("random", pin(method)[1])) decline("draws random numbers")
    in_r(args, original)
  })
}

# A function that calls its argument `f` on vectors of these `sizes`, with the arguments in `...`.
# Its result is a list, with a number in each of `fields`.
solver <- function(sizes, fields) {
  eager(folds = never, function(args, original) {
    formals <- formals(original)
    matched <- match_arguments(formals, args)
    extra <- matched[!names(matched) %in% names(formals)]
    f <- matched[["f"]] %||% decline("has no function")
    if (!is_function_value(f)) decline("needs a function, not its name")
    trials <- lapply(sizes, try_pure, as_callee(f), extra)
    operation <- if (any(vapply(trials, `[[`, NA, "jumps"))) "call_host_exactly" else "call_host"
    needed <- unlist(lapply(trials, `[[`, "called"))
    emit_host_call(original, args, operation, lapply(fields, vector, 1), names(fields), needed)
  })
}

# Whether approxfun(), splinefun() or ecdf() made `fn`.
is_interpolator <- function(fn) {
  home <- environment(fn)
  !isNamespace(home) && environmentName(topenv(home)) == "stats" &&
    any(all.names(body(fn)) %in% c(".approxfun", ".splinefun", "C_SplineEval", "interp"))
}

interpolator_callee <- function(value) {
  # Only a spline is sure to be continuous, at the ends too.
  jumps <- ".approxfun" %in% all.names(body(pin(value)))
  c(each_on_host(jumps), kind = "builtin", name = "", original = value$value)
}

# Tracing ------------------------------------------------------------------------------------------

# Declines unless `callee` can be compiled for a point of this `size`, without a side effect on any
# path. No code is kept. Says whether it `jumps`, and which local functions it has `called`.
try_pure <- function(size, callee, extra) {
  position <- line_count()
  saved <- mget(c("call", "trial", "host_calls"), compilation)
  trial <- list2env(list(began = compilation$calls, called = NULL), parent = emptyenv())
  compilation$trial <- trial
  point <- emit("copy", list(known(numeric(size))), size)
  without_assigning(call_function(callee, c(list(point), extra)))
  jumps <- decides_without(point$register, position)
  discard_code(position)
  list2env(saved, compilation)
  if (!is.null(saved$trial)) saved$trial$called <- c(saved$trial$called, trial$called)
  list(jumps = jumps, called = trial$called)
}

jumping_operations <- c(
  "less", "less_equal", "equal", "not_equal", "not", "sign", "floor", "ceiling", "trunc", "round",
  "as_integer", "modulo", "quotient", "pick", "count_to", "which_max", "which_min", "order",
  "jump_unless", "select", "call_host_exactly"
)

# Whether a line after `position` makes a decision in which the `register` has no part. One that
# involves the point is at its edge only by chance.
decides_without <- function(register, position) {
  listing <- compilation$listing
  for (line in seq_len(listing$lines)[-seq_len(position + 1)]) {
    operations <- listing$operations[[line]]
    words <- matrix(listing$words[[line]] %||% integer(), ncol = length(operations))
    for (k in seq_along(operations)) {
      out <- words[4 + seq_len(words[2, k]), k]
      if (any(words[4 + length(out) + seq_len(words[3, k]), k] %in% register)) {
        register <- c(register, out)
      } else if (operations[k] %in% jumping_operations) {
        return(TRUE)
      }
    }
  }
  FALSE
}

# The result has the shape of `model`, or else of a trial call. Of a list, only `fields` are kept.
# The arguments must take along the local functions that are `needed`.
emit_host_call <- function(fn, args, operation, model = NULL, fields = NULL, needed = NULL,
                           is_each = FALSE) {
  quoted <- quote_call(compilation$call)
  parcel <- list2env(list(parts = list()), parent = emptyenv())
  plan <- list(fn = fn, args = lapply(args, pack, parcel), fields = fields, label = quoted)
  if (!all(needed %in% parcel$names)) decline("calls a local function by a name in quotes")
  plan$parts <- lapply(parcel$parts, `[`, c("type", "size", "attrs", "ragged"))
  model <- model %||% try_host_call(plan)
  results <- if (is.list(model)) model else list(model)
  is_ragged <- vapply(parcel$parts, `[[`, NA, "ragged")
  is_usable <- function(x) is_numeric_value(known(x)) && length(x) > 0
  if (!all(vapply(results, is_usable, NA)) || (is.list(model) && is.object(model))) {
    decline("gives ", describe(model), " that depends on the state")
  }
  if (any(is_ragged) && !is.null(attributes(model))) decline("needs a length that is fixed")
  plan$shape <- result_shape(model)
  parts <- parts_in_order(parcel$parts)
  # The 0 stands in where no argument is traced, and a function is all that R gets.
  input <- concatenate(if (length(parts) > 0) parts else list(known(0)))
  cells <- emit(
    operation, list(input), sum(lengths(results)),
    ragged = any(is_ragged), parameters = length(compilation$host_calls), failure = "host"
  )
  slopes <- list(is_each = is_each, jumps = operation == "call_host_exactly")
  add_host_plan(plan, slopes)
  unpack_result(cells, model, is_partial = !is.null(fields))
}

# As a host function takes them.
parts_in_order <- function(parts) {
  is_ragged <- vapply(parts, `[[`, NA, "ragged")
  c(parts[!is_ragged], lapply(parts[is_ragged], value_length), parts[is_ragged])
}

# A gradient takes the slopes of each call from the next.
add_host_plan <- function(plan, slopes) {
  plans <- c(list(plan), if (compilation$for_gradient) list(c(plan, list(slopes = slopes))))
  compilation$host_calls <- c(compilation$host_calls, plans)
}

unpack_result <- function(cells, model, is_partial) {
  if (!is.list(model)) return(reshape_value(cells, attributes(model), typeof(model)))
  field <- function(x, start) {
    reshape_value(gather(cells, known(start + seq_along(x))), attributes(x), typeof(x))
  }
  items <- Map(field, model, preceding_totals(lengths(model)))
  c(list_value(items), if (is_partial) list(is_partial = TRUE))
}

# Describes a value so that it can be made again at run time. Its traced parts go in `parcel`.
pack <- function(value, parcel, depth = 0) {
  if (depth > 10) decline("passes a recursive function to R")
  if (value$kind == "list" && is.null(value$rows) && is.null(value$is_partial)) {
    return(list(kind = "list", items = lapply(value$items, pack, parcel, depth + 1)))
  }
  switch(value$kind,
    known = c(list(kind = "known"), without_data(value)),
    builtin = known(value$original),
    phrase = list(kind = "call", fn = value$fn, items = lapply(value$items, pack, parcel, depth)),
    closure = pack_closure(value, parcel, depth),
    {
      value <- as_operand(value)
      is_in_doubt <- value$type == "mixed" || (value$type == "either" && depth > 0)
      if (is_in_doubt) decline("has an argument whose type depends on the state")
      parcel$parts <- c(parcel$parts, list(value))
      list(kind = "part", index = length(parcel$parts))
    }
  )
}

# A function takes along the local variables that it names.
pack_closure <- function(fn, parcel, depth) {
  code <- call("function", fn$formals, fn$body)
  named <- c(all.names(fn$body), unlist(lapply(fn$formals, all.names)))
  named <- setdiff(named, names(fn$formals))
  if ("..." %in% named) decline("passes R a function that uses another's `...`")
  parcel$names <- c(parcel$names, named)
  vars <- list()
  for (name in Filter(function(name) is_local(name, fn$scope), named)) {
    vars[[name]] <- pack(recoverable(lookup_variable(name, fn$scope)), parcel, depth + 1)
  }
  list(kind = "closure", code = code, items = vars, env = pack(fn$outer$env, parcel))
}

# The result on made-up arguments. Square matrices are positive definite.
try_host_call <- function(plan) {
  made_up <- function(part, scale) {
    if (!part$type %in% c("double", "either")) return(rep(1, part$size))
    dims <- part$attrs$dim
    if (length(dims) == 2 && dims[1] == dims[2]) return(diag(seq_len(dims[1]), dims[1]) + 0.1)
    scale * (1 + seq_len(part$size) / part$size) / 8
  }
  is_ragged <- vapply(plan$parts, `[[`, NA, "ragged")
  call <- host_caller(plan, compilation$journal$values)
  for (scale in c(1, 16, -1)) {
    parts <- lapply(plan$parts, made_up, scale)
    numbers <- unlist(c(parts[!is_ragged], lengths(parts[is_ragged]), parts[is_ragged]))
    model <- tryCatch(suppressWarnings(without_drawing(call(numbers))), error = identity)
    if (!inherits(model, "error") || inherits(model, "rmcmc_decline")) break
  }
  if (inherits(model, "error")) stop(model)
  model
}
