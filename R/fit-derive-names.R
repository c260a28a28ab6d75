# Reads the names of a fit's variables in an expression as the user means them, although R parses
# x:z, I(x^2) and b[2] as calls. What is left of the expression may use the workspace.

# `expression` with each variable as the symbol of its exact name, and each vector or matrix such
# as `b` built from its elements. `label` names it in messages.
with_variable_names <- function(expression, label, variables, frame, others) {
  arrays <- indexed_variables(variables)
  # The expression's own variables come first.
  own <- c(assigned_names(expression), workspace_arrays(expression, arrays, label, frame))
  arrays <- arrays[setdiff(names(arrays), own)]
  read <- function(code) {
    if (!is.language(code)) return(code)
    if (is.call(code) && called_name(code) == "[" && deparse1(code[[2]]) %in% own) return(code)
    text <- if (is.symbol(code)) as.character(code) else deparse1(code)
    at <- if (nzchar(text)) match_names(text, variables) else NA
    if (!is.na(at) && !is_ambiguous_call(code, variables, label)) return(as.name(variables[at]))
    if (is.symbol(code)) return(code)
    check_subscripts(code, arrays, label)
    warn_if_misread(code, variables, label)
    # R reads -x:z as (-x):z.
    if (is_negated_interaction(code, variables)) {
      return(call("-", read(call(":", code[[2]][[2]], code[[3]]))))
    }
    read_arguments(code, read, variables)
  }
  expression <- read(expression)
  for (name in intersect(names(arrays), all.vars(expression))) {
    expression <- call("{", call("<-", as.name(name), arrays[[name]]$code), expression)
  }
  warn_if_stands_in(expression, label, variables, frame, others)
  expression
}

is_negated_interaction <- function(code, variables) {
  is_negated <- called_name(code) == ":" && is.call(code[[2]]) && length(code[[2]]) == 2 &&
    called_name(code[[2]]) == "-"
  is_negated && !is.na(match_names(deparse1(call(":", code[[2]][[2]], code[[3]])), variables))
}

# Calls that are valid for one draw, but were surely written for the formula or for the data.
warn_if_misread <- function(code, variables, label) {
  if (length(code) != 2 || !any(all.vars(code) %in% variables)) return()
  is_summary <- called_name(code) %in% c("mean", "median", "sd", "var") && is.symbol(code[[2]])
  if (!is_summary && called_name(code) != "I") return()
  warn(
    "In `", label, "`, ", deparse1(code), " is no variable of the fit, so it is computed from one ",
    "draw of ", enumerate(intersect(all.vars(code), variables)), " at a time.",
    if (is_summary) " For a summary of the data, name their table, as in mean(d$x).",
    class = "rmcmc_ambiguous_name"
  )
}

read_arguments <- function(code, read, variables) {
  name <- called_name(code)
  if (name %in% c("~", "quote", "::")) return(code)
  positions <- switch(name, "$" = , "@" = 2, "function" = 3, seq_along(code)[-1])
  # The function's own arguments hide the variables.
  if (name == "function" && any(names(code[[2]]) %in% sub("\\[.*", "", variables))) return(code)
  for (i in positions) code[i] <- list(read(code[[i]]))
  if (name == ":" && any(all.vars(code) %in% variables)) code[[1]] <- whole_range
  code
}

whole_range <- function(from, to) {
  if (any(c(from, to) != round(c(from, to)))) {
    abort(
      "what `:` joins here is no variable's name, so R would count from one fraction to another. ",
      "Put the name of an interaction in backquotes."
    )
  }
  from:to
}

# log(x) may be the coefficient of that name, or the log of the coefficient `x`.
is_ambiguous_call <- function(code, variables, label) {
  if (!is.call(code) || called_name(code) %in% c("I", ":", "[", "(", "L")) return(FALSE)
  if (anyNA(match_names(all.vars(code), variables))) return(FALSE)
  warn(
    "In `", label, "`, ", deparse1(code), " is computed from ", enumerate(all.vars(code)), ". For ",
    "the variable that has this name, put it in backquotes: `", deparse1(code), "`.",
    class = "rmcmc_ambiguous_name"
  )
  TRUE
}

# For each `b` of the names b[1], b[2] or b[1,2]: the `code` that builds it, and its `members`.
indexed_variables <- function(variables) {
  pattern <- "^([^[]+)\\[([1-9][0-9]{0,5}(, ?[1-9][0-9]{0,5})*)\\]$"
  members <- variables[grepl(pattern, printable(variables))]
  build <- function(members) {
    indices <- lapply(strsplit(sub(pattern, "\\2", members), ","), as.integer)
    if (length(unique(lengths(indices))) > 1) return(NULL)
    indices <- do.call(rbind, indices)
    extents <- apply(indices, 2, max)
    if (prod(extents) > 1e6) return(NULL)
    places <- replace(array(NA_integer_, extents), indices, seq_along(members))
    code <- bquote(base::c(..(lapply(members, as.name)))[.(as.vector(places))], splice = TRUE)
    if (length(extents) > 1) code <- bquote(base::array(.(code), .(extents)))
    list(code = code, members = members)
  }
  arrays <- lapply(split(members, sub(pattern, "\\1", members)), build)
  Filter(Negate(is.null), arrays[setdiff(names(arrays), variables)])
}

# The workspace has a `b` too. With a subscript, `b` means the variables, unless they are also
# written in backquotes, as in `b[1]` - b[1]. A bare `b` means them if the two are of one length.
workspace_arrays <- function(expression, arrays, label, frame) {
  used <- all.vars(expression)
  unsubscripted <- function(code) {
    is_element <- called_name(code) %in% c("[", "[[") && is.symbol(code[[2]])
    map_calls(if (is_element) code[-2] else code, unsubscripted)
  }
  bare <- all.vars(if (is.call(expression)) unsubscripted(expression) else expression)
  is_outside <- function(name) {
    value <- get0(name, frame)
    if (!is.numeric(value) || name %in% assigned_names(expression)) return(FALSE)
    members <- arrays[[name]]$members
    if (any(members %in% used) || (name %in% bare && length(value) != length(members))) return(TRUE)
    if (name %in% bare) {
      warn(
        "In `", label, "`, `", name, "` stands for ", enumerate(members), ", not for the `", name,
        "` of the workspace.",
        class = "rmcmc_ambiguous_name"
      )
    }
    FALSE
  }
  outside <- Filter(is_outside, intersect(names(arrays), used))
  if (length(outside) > 0) warn_of_workspace(outside, label)
  outside
}

check_subscripts <- function(code, arrays, label) {
  is_literal <- function(x) is.numeric(x) || is.character(x)
  is_element <- called_name(code) %in% c("[", "[[") && is.symbol(code[[2]]) &&
    all(vapply(as.list(code)[-(1:2)], is_literal, NA)) && length(code) > 2
  members <- if (is_element) arrays[[as.character(code[[2]])]]$members
  code[[1]] <- quote(`[`)
  if (is.null(members) || !is.na(match_names(deparse1(code), members))) return()
  abort("`", label, "` uses ", deparse1(code), ", but the fit has only ", enumerate(members), ".")
}

# A name from the workspace that looks meant for a variable: one of the `others` that the model
# knows, the stem of numbered variables, or any where the expression has no variable at all.
warn_if_stands_in <- function(expression, label, variables, frame, others) {
  used <- setdiff(
    intersect(all.vars(expression), names_used(expression)), assigned_names(expression)
  )
  outside <- setdiff(used, variables)
  values <- Filter(is_numeric_like, sapply(outside, get0, frame, simplify = FALSE))
  if (length(values) == 0) return()
  stems <- sub("[0-9]+$", "", printable(variables))
  is_suspect <- names(values) %in% stems | (names(values) %in% others & lengths(values) == 1) |
    (length(outside) == length(used) & !names(values) %in% c("pi", "T", "F"))
  if (any(is_suspect)) warn_of_workspace(names(values)[is_suspect], label, variables)
}

warn_of_workspace <- function(names, label, variables = NULL) {
  warn(
    "In `", label, "`, ", enumerate(names), " is taken from the workspace, not from the draws.",
    if (!is.null(variables)) {
      paste0(" The variables are ", enumerate(without_backquotes(variables), most = 20), ".")
    },
    class = "rmcmc_ambiguous_name"
  )
}
