# A script gives values back to R, which then need R's types and names. So it follows the "doubts"
# of each register: what those depend on at run time. A doubt is the register that says which way
# led to a join of unlike values, or else `picked_names`, for names that a subscript has chosen.

picked_names <- -1L

# The doubt of a variable that has one form at some passes, and another at others.
wavering_form <- -2L

# A value with more joins than this behind it is taken to have the form that R last gave it.
most_joins <- 4

# These give numbers without attributes, whatever they are given.
bare_functions <- c(
  "all", "any", "as.double", "as.integer", "as.logical", "as.numeric", "as.vector", "det", "length",
  "max", "mean", "median", "min", "multinomial_counts", "ncol", "nrow", "prod", "sample_positions",
  "sd", "seq_along", "seq_len", "sum", "tabulate", "unique", "unname", "variates", "[["
)

doubts_of <- function(x) {
  register <- (x[["cells"]] %||% x)[["register"]]
  if (!is.null(register)) return(compilation$doubts[register + 1L][[1]])
  if (identical(x$kind, "list")) unique(unlist(lapply(x$items, doubts_of)))
}

with_doubts <- function(x, doubts) {
  if (length(doubts) == 0 || !compilation$is_script) return(x)
  if (x$kind == "list") lapply(x$items, with_doubts, doubts)
  register <- (x[["cells"]] %||% x)[["register"]]
  if (!is.null(register)) compilation$doubts[[register + 1L]] <- union(doubts_of(x), doubts)
  x
}

has_picked_names <- function(x) {
  picked_names %in% doubts_of(x)
}

# Gives the `result` of a builtin the doubts of those `args` on which its form may depend.
passing_doubts <- function(result, callee, args) {
  force(result)
  if (length(compilation$doubts) == 0 || is.null(result)) return(result)
  if (callee$name %in% c("[", "[[", "[<-")) args <- args[1]
  # The items of a list keep their own.
  if (result$kind == "list" || (callee$name == "[[" && args[[1]]$kind == "list")) return(result)
  doubts <- unique(c(doubts_of(result), unlist(lapply(args, doubts_of))))
  if (result$kind != "traced" || length(doubts) == 0) return(with_doubts(result, doubts))
  if (callee$name %in% bare_functions) {
    doubts <- if (result$type %in% unsure_types) setdiff(doubts, picked_names)
  }
  if (setequal(doubts, doubts_of(result))) return(result)
  # It may share its register with an argument.
  numbers <- reshape_value(result, type = "double")
  result$register <- emit("copy", list(numbers), result$size, ragged = result$ragged)$register
  with_doubts(result, doubts)
}

form_key <- function(x) {
  x <- if (is_known_null(x)) list(type = "NULL") else as_operand(x)
  list(x$type, x$attrs)
}

# A `cell` that joins `values`. If they are unlike, each path says in a register which it has.
joining_doubts <- function(cell, values, loop) {
  if (!compilation$is_script) return(cell)
  doubts <- unique(unlist(lapply(values, doubts_of)))
  forms <- unique(lapply(values, form_key))
  # A loop is compiled again if its cell gains a field.
  if (!is.null(loop)) {
    doubts <- intersect(doubts, picked_names)
    cell$has_picked_names <- if (length(doubts) > 0) TRUE
  } else if (length(forms) > 1) {
    cell$join <- list(register = new_register(1), forms = forms)
    compilation$ways[cell$join$register + 1L] <- length(forms)
    doubts <- c(doubts, cell$join$register)
  }
  with_doubts(cell, doubts)
}

# The copy by which a path says which form its `value` has.
copy_of_way <- function(cell, value) {
  if (is.null(cell$join)) return(NULL)
  way <- Position(function(form) identical(form, form_key(value)), cell$join$forms)
  c(cell$join$register, registers_of(list(known(way))))
}

# Compiles `trace()` once for each form that `value` may have. Each is then an arm, which R is the
# first to take.
for_each_form <- function(value, trace) {
  joins <- setdiff(doubts_of(value), c(picked_names, wavering_form))
  branch <- function(joins) {
    if (length(joins) == 0) return(trace())
    # It is NA where the join was not reached.
    way <- inline_prelude(first_unless_known, traced(joins[1], "double", 1))
    items <- lapply(seq_len(compilation$ways[joins[1] + 1L]), known)
    choice <- list(kind = "choice", items = items, which = way)
    for_each_choice(choice, function(item) branch(joins[-1]))
  }
  branch(if (length(joins) <= most_joins) joins)
}

first_unless_known <- function(way) where(is.na(way), 1, way)

trace_nothing <- function() known(NULL)

# names(), for code whose result depends on them.
certain_names <- function(x) names(x)

trace_certain_names <- function(x) {
  if (x$kind == "list") return(known(names(x$items)))
  x <- as_operand(x)
  if (compilation$vague && (x$ragged || length(doubts_of(x)) > 0)) {
    decline("may give names that depend on the draws")
  }
  known(names(stand_in(x)))
}
