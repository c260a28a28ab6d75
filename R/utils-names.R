# Matches the names that users write to those of variables.

# The positions of `names` among `known`. Where it leaves no doubt, backquotes, spaces and the order
# of an interaction's parts do not matter.
match_names <- function(names, known) {
  at <- match(names, known)
  for (simplify in list(without_backquotes, name_key)) {
    if (!anyNA(at)) break
    keys <- simplify(known)
    keys[keys %in% keys[duplicated(keys)]] <- NA
    at[is.na(at)] <- match(simplify(names[is.na(at)]), keys, incomparables = NA)
  }
  at
}

variable_positions <- function(chosen, known) {
  if (is.character(chosen)) match_names(chosen, known) else match(chosen, seq_along(known))
}

without_backquotes <- function(names) {
  gsub("`", "", printable(names), fixed = TRUE)
}

name_key <- function(names) {
  parts <- strsplit(gsub(" *([][(),:+*/^=-]) *", "\\1", without_backquotes(names)), ":")
  is_interaction <- lengths(parts) > 1 & !grepl("[[(][^])]*:", printable(names))
  parts[is_interaction] <- lapply(parts[is_interaction], sort)
  vapply(parts, paste, "", collapse = ":")
}

# The order in which to take elements with these `labels`, one for each of `wanted`. Those with no
# name fill the places that are left. `what` says what the names should be.
order_by_names <- function(labels, wanted, arg, what) {
  named <- which(nzchar(labels) & !is.na(labels))
  places <- match_names(labels[named], wanted)
  if (anyNA(places) || anyDuplicated(places)) {
    warn(
      "The names of `", arg, "` (", enumerate(labels[named]), ") are not those of ", what, " (",
      enumerate(wanted), "), so it is taken in the order given. Correct its names, or drop them.",
      class = "rmcmc_names_ignored"
    )
    return(seq_along(wanted))
  }
  order <- integer(length(wanted))
  order[places] <- named
  replace(order, order == 0, setdiff(seq_along(wanted), named))
}

# Whether one of `labels` is among `wanted`, but in another place.
is_misplaced <- function(labels, wanted) {
  places <- match(labels, wanted, incomparables = "")
  any(places != seq_along(labels) & labels != wanted[seq_along(labels)], na.rm = TRUE)
}
