# Slips that show in the code of a log density, and may leave no trace in its values.

# The names that `fn` reads from its state with `$`, unless it changes that state.
elements_read <- function(fn) {
  state <- if (is.function(fn)) names(formals(fn))[1]
  if (is.null(state)) return(NULL)
  reads <- function(code) {
    if (!is.call(code) || !any(all.names(code) == "$")) return(NULL)
    name <- called_name(code)
    if (name == "function" && state %in% names(code[[2]])) return(NULL)
    is_read <- name == "$" && identical(code[[2]], as.name(state))
    if (is_read) as.character(code[[3]]) else unlist(lapply(calls_within(code), reads))
  }
  found <- unique(reads(body(fn)))
  if (!is.null(found) && !state %in% assigned_names(body(fn))) found
}

# R gives NULL for a missing element, or another one that begins with its name.
warn_if_element_missing <- function(fn, layout) {
  missing <- setdiff(elements_read(fn), names(layout$shapes))
  if (length(missing) == 0) return()
  warn(
    "`log_density` reads ", enumerate(paste0(names(formals(fn))[1], "$", missing)), ", but ",
    if (is.null(layout)) "`initial` is no list. Write it with list() instead of c()",
    if (!is.null(layout)) paste("the elements of `initial` are", enumerate(names(layout$shapes))),
    ".",
    class = "rmcmc_missing_element"
  )
}

# R ends a statement at the end of a line, although the next begins with + or -.
warn_if_sum_broken <- function(fn) {
  code <- body(fn)
  if (!is.call(code) || called_name(code) != "{" || length(code) < 3) return()
  lines <- as.list(code)[-1]
  heads <- vapply(lines, function(line) if (is.call(line)) called_name(line) else "", "")
  signs <- vapply(lines, leading_sign, "")
  follows_value <- c(FALSE, heads[-length(heads)] %in% c("+", "-", "*", "/", "sum"))
  is_last <- seq_along(lines) == length(lines)
  at <- which((signs == "+" | (signs == "-" & (follows_value | !is_last)))[-1])[1] + 1
  if (is.na(at)) return()
  warn(
    "A line of `log_density` begins with `", signs[at], "`, so R does not join it to the line ",
    "before, and terms are lost: ", strtrim(deparse1(lines[[at]]), 50), ". Move the sign to the ",
    "end of the line before.",
    class = "rmcmc_broken_sum"
  )
}

leading_sign <- function(code) {
  name <- if (is.call(code)) called_name(code) else ""
  if (!name %in% c("+", "-", "*", "/")) return("")
  if (length(code) == 2) name else leading_sign(code[[2]])
}
