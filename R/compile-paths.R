# Joins the paths through a function. A variable that differs between them goes into a "cell":
# a register that each path writes just before it leaves.

# Ends the current path with a jump to a place not yet written. Gives `paths` with it added.
leave_by <- function(paths, value = known(NULL), vars = NULL) {
  label <- if (length(paths) > 0) paths[[1]]$label else new_label()
  slot <- reserve_slot()
  emit_instruction("jump", parameters = label)
  c(paths, list(list(label = label, slot = slot, value = value, vars = vars)))
}

# Makes `paths` meet the current one, which has given `value` unless it has ended. Gives the joint
# value, and joins the variables of `scope` too.
join_paths <- function(paths, value, scope) {
  if (length(paths) == 0) return(value)
  first <- paths[[1]]
  if (!is.null(value)) {
    paths <- c(paths, list(list(slot = reserve_slot(), value = value, vars = live_vars(scope))))
  }
  emit_instruction("label", parameters = first$label)
  forget_forced(first$slot)
  names <- unique(unlist(lapply(paths, function(path) names(path$vars))))
  cells <- lapply(names, function(name) new_cell(lapply(paths, function(path) path$vars[[name]])))
  names(cells) <- names
  result <- new_cell(lapply(paths, `[[`, "value"))
  for (path in paths) {
    fill_slot(path$slot, cbind(copies_into(result, path$value), copies_into_all(cells, path$vars)))
  }
  restore_vars(cells, scope)
  result
}

# A value that can stand for each of `values`. A NULL among them is a variable not yet defined.
# In a `loop`, they are the value at its head and the value after one pass.
new_cell <- function(values, loop = NULL) {
  cell <- common_cell(values, loop)
  if (is.null(loop) && identical(cell, clashing_paths)) choice_cell(values) else cell
}

common_cell <- function(values, loop) {
  if (all(vapply(values, identical, NA, values[[1]]))) return(values[[1]])
  kinds <- vapply(values, function(value) value$kind %||% "maybe", "")
  if (any(kinds == "maybe")) {
    parts <- lapply(values, maybe_parts)
    defined <- Filter(Negate(is.null), lapply(parts, `[[`, 1))
    items <- list(new_cell(defined, loop), new_cell(lapply(parts, `[[`, 2), loop))
    return(list(kind = "maybe", items = items))
  }
  is_null <- vapply(values, is_known_null, NA)
  if (all(is_null | vapply(values, is_numeric_value, NA)) && !all(is_null)) {
    # NULL becomes an empty vector, which only shape_query() can tell from it.
    compilation$vague <- compilation$vague || any(is_null)
    return(numeric_cell(values, loop))
  }
  if (all(vapply(values, is_list_value, NA))) return(list_cell(values, loop))
  if (all_known(values) && length(unique(lapply(values, pin))) == 1) return(values[[1]])
  clashing_paths
}

clashing_paths <- list(kind = "unusable", why = "differs in kind or shape from one path to another")

# The value, and whether it is defined.
maybe_parts <- function(value) {
  if (identical(value$kind, "maybe")) value$items else list(value, known(!is.null(value)))
}

list_cell <- function(values, loop) {
  items <- lapply(values, list_items)
  is_special <- function(x) is.object(x$value) || !is.null(c(x$rows, x$is_partial))
  is_classed <- vapply(values, is_special, NA)
  if (any(is_classed) || length(unique(lapply(items, function(x) c(length(x), names(x))))) > 1) {
    return(clashing_paths)
  }
  cells <- lapply(seq_along(items[[1]]), function(k) common_cell(lapply(items, `[[`, k), loop))
  if (any(vapply(cells, identical, NA, clashing_paths))) return(clashing_paths)
  list(kind = "list", items = `names<-`(cells, names(items[[1]])), rows = NULL)
}

numeric_cell <- function(values, loop) {
  operands <- lapply(values, as_operand)
  sizes <- vapply(operands, `[[`, 0, "size")
  ragged <- any(sizes != sizes[1], vapply(operands, `[[`, NA, "ragged"))
  attrs <- unique(lapply(operands, `[[`, "attrs"))
  may_be_matrix <- FALSE
  if (length(attrs) > 1 || (ragged && !is.null(attrs[[1]]))) {
    dims <- unique(lapply(attrs, `[[`, "dim"))
    is_classed <- any(vapply(attrs, function(x) !is.null(x[["class"]]), NA))
    if (is_classed || (any(sizes > 1) && length(dims) > 1)) return(clashing_paths)
    compilation$vague <- TRUE
    may_be_matrix <- length(dims) > 1
    attrs <- list(if (length(dims) == 1 && !is.null(dims[[1]])) list(dim = dims[[1]]))
  }
  room <- if (is.null(loop)) list(size = max(sizes)) else room_in_loop(operands, ragged, loop)
  if (is.null(room)) return(clashing_paths)
  cell <- traced(new_register(room$size, ragged), cell_type(values), room$size, attrs[[1]], ragged)
  if (may_be_matrix) cell$may_be_matrix <- TRUE
  may_be_null <- function(x) is_known_null(x) || isTRUE(x$may_be_null)
  if (any(vapply(values, may_be_null, NA))) cell$may_be_null <- TRUE
  joining_doubts(c(cell, list(loop = loop$head, growths = room$growths)), values, loop)
}

cell_type <- function(values) {
  # A bare NA takes the type of the others, as it does in use.
  typed <- Filter(function(value) !identical(value, known(NA)) && !is_known_null(value), values)
  types <- vapply(if (length(typed) > 0) typed else values, function(x) as_operand(x)$type, "")
  if (length(typed) < length(values)) compilation$hides_logical <- TRUE
  if (all(types == types[1])) return(types[1])
  if (any(types %in% c("logical", "mixed"))) "mixed" else "either"
}

copies_into <- function(cell, value) {
  if (is.null(value) || identical(cell, value)) return(NULL)
  switch(cell$kind,
    traced = cbind(c(cell$register, as_operand(value)$register), copy_of_way(cell, value)),
    list = do.call(cbind, unname(Map(copies_into, cell$items, list_items(value)))),
    choice = copy_choice(cell, value),
    maybe = do.call(cbind, Map(copies_into, cell$items, maybe_parts(value)))
  )
}

copies_into_all <- function(cells, vars) {
  copies <- lapply(names(cells), function(name) {
    cell <- cells[[name]]
    copies_into(cell, vars[[name]] %||% if (cell$kind == "maybe") undefined_variable)
  })
  do.call(cbind, copies)
}

undefined_variable <- list(
  kind = "maybe",
  items = list(NULL, list(kind = "known", value = FALSE, id = 0L))
)
