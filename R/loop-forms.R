# The forms of a loop's variables, for which a pass is compiled.
#
# The form of a vector is its `type`, `size` and `attrs`. That of a list has its `items`, and one
# that no pass can change has its `value`. A result has its `growth`: see compile-results.R.
#
# Nothing here may keep hold of a result, or R would copy it at its next change.

# A vector that is this short is carried whole, though each pass changes only part of it.
longest_carried <- 64
most_list_items <- 1000

# `updates` are those of `loop_variables()` that lead to `value`, which lies `depth` steps down.
form_of <- function(value, updates = list(), depth = 1) {
  # R may keep this frame, and would then count it among the holders of `value`.
  on.exit(value <- NULL)
  is_here <- lengths(lapply(updates, `[[`, "path")) == depth
  ways <- unique(vapply(updates[is_here], `[[`, "", "way"))
  form <- if (length(ways) > 0 && all(is_here) || is.data.frame(value)) result_form(value, ways)
  if (!is.null(form)) return(form)
  if (is.null(value)) return(list(type = "NULL"))
  if (is_plain_numeric(value)) {
    return(list(type = typeof(value), size = length(value), attrs = attributes(value)))
  }
  is_plain_list <- is.list(value) && (!is.object(value) || is.data.frame(value))
  if (!is_plain_list || length(value) > most_list_items) return(list(type = "other", value = value))
  deeper <- if (!"whole" %in% ways) updates[!is_here]
  items <- stats::setNames(vector("list", length(value)), names(value))
  for (k in seq_along(value)) {
    steps <- vapply(lapply(deeper, `[[`, "path"), `[`, "", depth + 1)
    items[[k]] <- form_of(value[[k]], deeper[is.na(steps) | steps %in% names(value)[k]], depth + 1)
  }
  list(type = "list", items = items, rows = if (is.data.frame(value)) nrow(value))
}

# NULL unless these `ways` of changing `value` make it a result.
result_form <- function(value, ways) {
  growing <- setdiff(ways, c("counted", "moving", "fixed"))
  if (all(ways == "fixed") || "whole" %in% ways || is.null(value)) return(NULL)
  if (is.data.frame(value)) return(frame_result_form(value, growing))
  is_list <- is.list(value) && !is.object(value) && is.null(dim(value))
  if (!is_list && !is_plain_numeric(value)) return(NULL)
  if (!is_list && length(growing) == 0) return(filled_form(value, ways))
  growing_form(value, ways, growing)
}

filled_form <- function(value, ways) {
  is_short <- length(value) <= longest_carried && length(value) > 1 && !"counted" %in% ways
  if (is_short) return(NULL)
  list(type = typeof(value), growth = "none", size = length(value), attrs = attributes(value))
}

# For a list, or for what is `growing` by c(), rbind() or their kind.
growing_form <- function(value, ways, growing) {
  if (is.null(dim(value)) && all(growing %in% c("c", "append"))) {
    return(list(type = typeof(value), growth = "end", is_named = !is.null(names(value))))
  }
  margin <- match(ways, c("cbind", "rbind"))
  if (!is.matrix(value) || !isTRUE(dim(value)[margin] > 0)) return(NULL)
  labels <- dimnames(value)[[margin]]
  list(
    type = typeof(value), growth = c("columns", "rows")[margin], width = dim(value)[margin],
    attrs = if (!is.null(labels)) list(dimnames = list(labels, NULL)),
    is_named = !is.null(dimnames(value)[[3 - margin]])
  )
}

frame_result_form <- function(value, growing) {
  is_plain <- identical(class(value), "data.frame") && all(growing == "rbind") && ncol(value) > 0 &&
    is.integer(.row_names_info(value, 0L)) && all(vapply(value, is_bare_numbers, NA)) &&
    identical(attr(value, "row.names")[nrow(value)], seq_len(nrow(value))[nrow(value)])
  if (!is_plain) return(NULL)
  column <- function(type) list(type = type, growth = "end", is_column = TRUE)
  list(type = "list", items = lapply(vapply(value, typeof, ""), column), rows = NA)
}

is_bare_numbers <- function(x) {
  (is.numeric(x) || is.logical(x)) && is.null(attributes(x))
}

# The vectors and results within a `form`. Each has the `name` of its variable, the `path` to it,
# and the `place`, which is the code for that.
form_leaves <- function(form, name, path, place) {
  if (is.null(form$items)) {
    is_leaf <- !form$type %in% c("NULL", "other")
    return(if (is_leaf) list(c(form, list(name = name, path = path, place = place))))
  }
  leaves <- lapply(seq_along(form$items), function(k) {
    form_leaves(form$items[[k]], name, c(path, k), call("[[", place, k))
  })
  unlist(leaves, recursive = FALSE)
}

# A form that fits all those that a variable has had, as far as that is needed: it has changed its
# length, or has come back to an earlier type or attributes. `forms` end with the present one.
widened_form <- function(forms, has_returned) {
  form <- forms[[length(forms)]]
  if (length(forms) == 1) return(form)
  is_alike <- function(other) {
    identical(other$growth, form$growth) && identical(names(other$items), names(form$items)) &&
      length(other$items) == length(form$items) && is.null(other$size) == is.null(form$size)
  }
  forms <- Filter(is_alike, forms)
  for (k in seq_along(form$items)) {
    form$items[[k]] <- widened_form(lapply(forms, function(x) x$items[[k]]), has_returned)
  }
  if (is.null(form$size)) form else widened_vector(form, forms, has_returned)
}

widened_vector <- function(form, forms, has_returned) {
  varies <- function(field) length(unique(lapply(forms, `[[`, field))) > 1
  if (!is.null(form$growth)) {
    if (!varies("size") || !all(names(form$attrs) == "names")) return(form)
    return(list(type = form$type, growth = "end", is_named = !is.null(form$attrs)))
  }
  if (varies("size") && is.null(form$attrs)) {
    form$size <- 4^ceiling(log(max(16, 2 * vapply(forms, `[[`, 0, "size")), 4))
    form$ragged <- TRUE
  }
  if (has_returned && varies("type")) {
    form$type <- if ("logical" %in% vapply(forms, `[[`, "", "type")) "mixed" else "either"
  }
  if (has_returned && varies("attrs")) {
    form["attrs"] <- list(if (form$size > 1 && !is.null(form$attrs$dim)) form$attrs["dim"])
    form$is_vague <- TRUE
  }
  form
}

form_size <- function(form) {
  form$size %||% sum(vapply(form$items, form_size, 0))
}

# What of a form a user could tell from its numbers alone.
form_marks <- function(form) {
  if (!is.null(form$growth)) return(NULL)
  if (is.null(form$items)) list(form$type, form$attrs) else lapply(form$items, form_marks)
}

# The numeric vectors and NULLs within a value, in the order in which a record holds them.
numeric_parts <- function(value) {
  if (is.list(value)) return(Reduce(c, lapply(unname(unclass(value)), numeric_parts), list()))
  if (typeof(value) %in% c("double", "integer", "logical", "NULL")) list(value) else list()
}
