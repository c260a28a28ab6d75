# Decides what a pass is compiled for, from the forms that R has given the loop's variables.

# Looks at the variables after a pass in R. Says whether any has another `form` than before, and
# whether that is in its `marks`.
observe_forms <- function(run) {
  has_changed <- c(form = FALSE, marks = FALSE)
  for (name in run$variables$read_first) {
    form <- variable_form(run, name)
    history <- run$history[[name]]
    last <- history[length(history)]
    if (identical(list(form), last)) next
    marks <- lapply(history, form_marks)
    is_old <- vapply(marks, identical, NA, form_marks(form))
    has_changed <- has_changed | c(TRUE, !isTRUE(is_old[length(is_old)]))
    has_returned <- (any(is_old) && !is_old[length(is_old)]) || length(unique(marks)) > 3
    if (has_returned) run$wavering <- union(run$wavering, name)
    others <- Filter(function(other) !identical(other, form), history)
    # A few forms show that a length varies, and the longest how far.
    if (length(others) > 8) others <- others[-which.min(vapply(others, form_size, 0))]
    run$history[[name]] <- c(others, list(form))
  }
  has_changed
}

variable_form <- function(run, name) {
  frame <- run$frame
  if (!is.null(listed_in(name))) return(form_of(latest_item(frame[[listed_in(name)]])))
  if (!is.null(global_in(name))) {
    frame <- globalenv()
    name <- global_in(name)
    run <- NULL
  }
  if (!exists(name, frame, inherits = FALSE)) {
    home <- home_of(name, frame)
    is_outside <- !identical(home, emptyenv()) && is.null(visible_function(name, home))
    return(list(type = if (is_outside) "outside" else "NULL", is_unset = TRUE))
  }
  is_unreadable <- bindingIsActive(name, frame) || is_unevaluated(frame, name) ||
    is_empty_argument(frame[[name]])
  if (is_unreadable) return(list(type = "outside"))
  updates <- if (!name %in% run$variables$shared) run$updates[[name]]
  form_of(frame[[name]], updates)
}

# The `forms` of the variables that a pass carries, and the `types` of the results among them, with
# the names of those that are `lists`. Those that are `fixed` only R may assign, and those
# `observed` may be looked at after the loop. Helpers assign the `shared` ones, and only R those
# that are `named_by_draws`. `room` is the length to expect of a vector that varies.
plan_loop <- function(run) {
  names <- run$variables$read_first
  forms <- lapply(stats::setNames(nm = names), function(name) {
    widened_form(run$history[[name]], name %in% run$wavering)
  })
  is_fixed <- vapply(forms, function(form) form$type %in% c("other", "outside"), NA)
  is_unset <- vapply(forms, function(form) isTRUE(form$is_unset), NA)
  forms <- forms[!is_fixed & !is_unset]
  leaves <- unlist(Map(variable_leaves, forms, names(forms)), recursive = FALSE, use.names = FALSE)
  is_result <- vapply(leaves, function(leaf) !is.null(leaf$growth), NA)
  variable_name <- function(leaf) if (is.name(leaf$place)) leaf$name else NA_character_
  plan <- c(run$variables[c("assigned", "read_first", "observed")], list(
    named_by_draws = run$variables$named_by_draws,
    shared = run$variables$shared, fixed = names[is_fixed], room = run$room,
    element = typeof(run$sequence), forms = lapply(forms, without_result_types),
    types = vapply(leaves[is_result], `[[`, "", "type"),
    lists = vapply(leaves[is_result], variable_name, "")
  ))
  list(plan = plan, vectors = leaves[!is_result], slots = leaves[is_result])
}

variable_leaves <- function(form, name) {
  list <- listed_in(name)
  place <- as.name(list %||% global_in(name) %||% name)
  if (!is.null(list)) place <- as.call(c(latest_item, place))
  form_leaves(form, name, integer(), place)
}

leaf_home <- function(leaf, run) {
  if (is.null(global_in(leaf$name))) run$frame else globalenv()
}

# The position of the last item of a list that is filled from its start, and that item.
latest_item <- function(x) {
  on.exit(x <- NULL)
  at <- 0
  beyond <- length(x) + 1
  if (beyond > 1 && !is.null(x[[length(x)]])) at <- beyond - 1
  while (beyond - at > 1) {
    middle <- (at + beyond) %/% 2
    if (is.null(x[[middle]])) beyond <- middle else at <- middle
  }
  list(at, if (at > 0) x[[at]])
}

# A result that no pass reads may change its type, as one that starts as NA does.
without_result_types <- function(form) {
  if (!is.null(form$growth)) form$type <- NULL
  if (!is.null(form$items)) form$items <- lapply(form$items, without_result_types)
  form
}

# Whether the `program` of a run still applies.
fits_plan <- function(program, plan) {
  read <- program$findings$read
  is_list <- function(plan) plan$types == "list"
  others <- names(plan) != "types"
  identical(plan[others], program$plan[others]) &&
    identical(is_list(plan), is_list(program$plan)) &&
    identical(plan$types[read], program$plan$types[read])
}
