# Says which engine ran the loops of a sampler, and in which lines R had work to do.

# `sites` are those of `watching_loops()`.
loops_engine <- function(sites) {
  all_sites <- list()
  utils::maphash(sites, function(loop, site) all_sites[[length(all_sites) + 1]] <<- site)
  if (length(all_sites) == 0) return(r_engine("it ran no `for`, `while` or `repeat` loop"))
  # A loop inside a native one was met only in the few passes that R ran.
  is_hidden <- function(site) {
    !is.null(site$parent) && (is_mostly_native(site$parent) || is_hidden(site$parent))
  }
  all_sites <- Filter(Negate(is_hidden), all_sites)
  importance <- function(site) {
    is_minor <- isTRUE(site$fault$is_minor) && site$native == 0
    site$passes * (if (isFALSE(site$draws)) 1e-3 else 1) * (if (is_minor) 1e-9 else 1)
  }
  all_sites <- all_sites[order(-vapply(all_sites, importance, 0))]
  main <- all_sites[[1]]
  if (!is_mostly_native(main)) return(r_engine(why_in_r(main)))
  notes <- unlist(lapply(all_sites, work_left_to_r))
  handed <- if (main$handed > 0) c(iterations = main$handed)
  reason <- if (length(notes) > 0) paste(notes, collapse = "; ")
  structure("native", reason = reason, handed = handed)
}

is_mostly_native <- function(site) {
  if (is.null(site$fault) && !is.null(site$findings)) return(site$handed <= site$passes / 2)
  site$native > site$passes / 2
}

why_in_r <- function(site) {
  if (!is.null(site$fault)) return(locate_fault(site$fault, site))
  if (is.null(site$findings)) return(locate_fault(list(reason = "the loop ended early"), site))
  causes <- handed_causes(site)
  unusual <- list(reason = "most iterations meet a case such as an odd subscript or parameter")
  if (length(causes) > 0) paste(causes, collapse = ", and ") else locate_fault(unusual, site)
}

work_left_to_r <- function(site) {
  if (!is_mostly_native(site)) {
    is_notable <- !isTRUE(site$fault$is_minor)
    return(if (is_notable) paste("R ran a loop because", why_in_r(site)))
  }
  calls <- site$findings$calls
  causes <- handed_causes(site)
  c(
    if (length(calls) > 0) paste("R evaluated", paste(calls, collapse = " and ")),
    if (site$handed > 0 && (length(causes) > 0 || site$handed > site$passes / 100)) {
      paste0(
        "R ran ", format_count(site$handed), " of ", format_count(site$passes), " iterations",
        if (length(causes) == 0) ", which met a case such as an odd subscript or parameter",
        if (length(causes) > 0) paste0(", because ", paste(causes, collapse = ", and "))
      )
    },
    if (!is.null(site$fault)) paste("R ran the last iterations because", why_in_r(site))
  )
}

handed_causes <- function(site) {
  warned <- if (!is.null(site$warning)) {
    reason <- paste0("R warns \"", trimws(gsub("\\s+", " ", conditionMessage(site$warning))), "\"")
    list(list(reason = reason, calls = list(conditionCall(site$warning))))
  }
  utils::head(unique(vapply(c(warned, site$findings$handed), locate_fault, "", site)), 3)
}

# The fault's reason, after the line of the first of its `calls` that the loop holds.
locate_fault <- function(fault, site) {
  for (call in c(fault$calls, list(site$loop))) {
    line <- if (is.call(call)) line_of(call, site)
    if (!is.null(line)) return(paste0("in line ", line, ", ", fault$reason))
  }
  fault$reason
}

# The line in the source if R has kept that, or else in the function as R prints it.
line_of <- function(call, site) {
  if (is.null(position_of(call, site$loop))) return(NULL)
  fn <- site$owner
  is_in_function <- is.function(fn) && !is.null(position_of(site$loop, body(fn)))
  code <- if (is_in_function) body(fn) else site$loop
  position <- c(position_of(site$loop, code), position_of(call, site$loop))
  line <- NULL
  for (depth in seq_along(position)) {
    block <- if (depth == 1) code else code[[position[seq_len(depth - 1)]]]
    sources <- attr(block, "srcref")
    if (is.list(sources)) line <- sources[[position[depth]]][[1]]
  }
  if (!is.null(line)) return(line)
  marker <- as.name("..here..")
  if (length(position) == 0) code <- marker else code[[position]] <- marker
  if (is_in_function) code <- as.function(c(formals(fn), list(code)))
  grep("..here..", deparse(code), fixed = TRUE)[1]
}
