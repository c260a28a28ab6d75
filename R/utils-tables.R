# Tables that fit the console's width, in which a Chinese character takes two columns.

display_width <- function(text) {
  nchar(printable(text), "width", keepNA = FALSE)
}

# Breaks only the lines that are too long.
wrapped <- function(lines) {
  wrap <- function(line) {
    if (display_width(line) <= getOption("width")) return(line)
    indent <- attr(regexpr("^ *", line), "match.length")
    strwrap(line, getOption("width"), indent = indent, exdent = indent + 2)
  }
  as.character(unlist(lapply(printable(lines), wrap)))
}

# Gives each row of `columns`, a named list of text, one line. For that it leaves out as many of the
# `spare` columns as it must, from the first. A name in the column `label` that is still too long
# gets a line of its own, above its row. Gives the names of the columns that it left out.
write_table <- function(columns, label = 1, spare = character()) {
  cells <- Map(c, printable(names(columns)), lapply(unname(columns), printable))
  spare <- stats::na.omit(match(spare, names(columns)))
  widths <- vapply(cells, function(text) max(display_width(text)), 0) + 1
  rooms <- getOption("width") - sum(widths[-label]) + cumsum(c(0, widths[spare]))
  if (max(rooms) < min(12, widths[label] - 1)) return(write_blocks(columns, label))
  names <- cells[[label]]
  is_apart <- display_width(names) > max(rooms)
  cells[[label]][is_apart] <- ""
  dropped <- spare[seq_len(sum(rooms < max(display_width(cells[[label]]))))]
  kept <- setdiff(seq_along(cells), dropped)
  lines <- do.call(paste, unname(Map(aligned_cells, cells[kept], kept == label)))
  indent <- min(sum(widths[kept[kept < label]]), getOption("width") - max(display_width(names)))
  lines[is_apart] <- paste0(strrep(" ", max(0, indent)), names[is_apart], "\n", lines[is_apart])
  writeLines(lines)
  left_out <- names(columns)[sort(dropped)]
  if (length(left_out) > 0) {
    note <- paste0("(no room for ", enumerate(left_out, ""), ", which a wider console shows)")
    writeLines(wrapped(note))
  }
  invisible(left_out)
}

aligned_cells <- function(text, is_left) {
  spaces <- strrep(" ", max(display_width(text)) - display_width(text))
  if (is_left) paste0(text, spaces) else paste0(spaces, text)
}

# For so many columns that no line holds a row. Each block repeats the names.
write_blocks <- function(columns, label) {
  cells <- do.call(cbind, lapply(columns[-label], printable))
  rownames(cells) <- printable(columns[[label]])
  print(cells, quote = FALSE, right = TRUE)
  invisible(character())
}

# Each number with its own `digits`, which is narrower than decimals that suit them all.
format_each <- function(values, digits) {
  if (!is.double(values) || is.object(values)) return(format(values, justify = "none", trim = TRUE))
  vapply(values, format, "", digits = digits, USE.NAMES = FALSE)
}

# A data frame that is printed as any other, unless that would not fit.
as_fitting_table <- function(table, spare = NULL) {
  structure(table, class = c("rmcmc_table", "data.frame"), spare = spare)
}

#' @export
print.rmcmc_table <- function(x, digits = NULL, ...) {
  print_fitting(x, digits, attr(x, "spare"), ...)
}

print_fitting <- function(.table, .digits, .spare, ...) {
  warn_if_unused("print()", ..., .tolerated = names(formals(print.data.frame)))
  if (!is.null(.digits)) check_count(.digits, max = 22, arg = "digits")
  is_plain <- all(vapply(.table, function(column) is.atomic(column) && is.null(dim(column)), NA))
  if (...length() > 0 || !is_plain || fits_console(.table, .digits)) {
    print.data.frame(.table, digits = .digits, ...)
    return(invisible(.table))
  }
  columns <- lapply(.table, format_each, .digits %||% 4)
  label <- Position(is.character, .table)
  if (is.na(label)) columns <- c(stats::setNames(list(row.names(.table)), ""), columns)
  write_table(columns, if (is.na(label)) 1 else label, .spare)
  invisible(.table)
}

fits_console <- function(table, digits = NULL) {
  text <- lapply(table, function(column) format(printable(column), digits = digits))
  text <- c(list(row.names(table)), Map(c, names(table), text))
  nrow(table) == 0 ||
    sum(vapply(text, function(one) max(display_width(one)) + 1, 0)) <= getOption("width")
}
