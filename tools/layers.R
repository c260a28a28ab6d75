# Holds the sources to the picture of layers in docs/architecture.md.

# The picture ------------------------------------------------------------------------------------

# For each folder, its groups from the top, each with its row and its compartment within that.
read_picture <- function() {
  page <- readLines("docs/architecture.md")
  fences <- grep("^```", page)
  rows <- strsplit(trimws(page[(fences[1] + 1):(fences[2] - 1)]), " +")
  groups <- list()
  for (row in seq_along(rows)) {
    words <- rows[[row]]
    if (length(words) == 0) next
    if (endsWith(words[1], "/")) folder <- words[1]
    words <- setdiff(make.unique(words), folder)
    is_wall <- startsWith(words, "|")
    found <- data.frame(name = words, row = row, compartment = cumsum(is_wall))[!is_wall, ]
    groups[[folder]] <- rbind(groups[[folder]], found)
  }
  groups
}

# `uses` has a row for each use of the file `to` by the file `from`.
layer_faults <- function(folder, groups, files, uses) {
  place <- function(paths) {
    name <- substring(paths, nchar(folder) + 1)
    name <- if (folder == "R/") sub("-.*", "-", name) else sub("(/.*|[.]rs)$", "", name)
    ifelse(startsWith(paths, folder), match(name, groups$name), NA)
  }
  at_door <- paste0(folder, c("lib.rs", "mod.rs", "rmcmc-package.R", "stored-api.R"))
  homeless <- setdiff(files[startsWith(files, folder) & is.na(place(files))], at_door)
  from <- place(uses$from)
  to <- place(uses$to)
  is_beside <- groups$row[from] == groups$row[to]
  is_walled <- is_beside & groups$compartment[from] != groups$compartment[to]
  wrong <- uses[which(to < from | is_walled), ]
  c(
    sprintf("%s is in no group.", homeless),
    sprintf("%s%s is empty.", folder, groups$name[-stats::na.omit(place(files))]),
    sprintf("%s may not use %s, from %s.", wrong$from, wrong$name, wrong$to)
  )
}

# The files that are left when those that use none of the rest, or that none uses, are removed.
circle_faults <- function(uses) {
  repeat {
    inner <- uses[uses$to %in% uses$from & uses$from %in% uses$to, ]
    if (nrow(inner) == nrow(uses)) break
    uses <- inner
  }
  unique(sprintf("%s and %s are on a circle of imports.", uses$from, uses$to))
}

# R ------------------------------------------------------------------------------------------------

r_uses <- function(files) {
  assignments <- lapply(files, function(file) {
    Filter(function(code) is.call(code) && identical(code[[1]], quote(`<-`)), as.list(parse(file)))
  })
  homes <- rep(files, lengths(assignments))
  assignments <- unlist(assignments)
  names(homes) <- vapply(assignments, function(code) as.character(code[[2]])[1], "")
  twice <- unique(names(homes)[duplicated(names(homes))])
  if (length(twice) > 0) stop("These are defined twice: ", toString(twice), call. = FALSE)
  used <- lapply(assignments, function(code) {
    value <- code[[3]]
    outside <- codetools::findGlobals(eval(call("function", NULL, value)))
    # The tracer's table holds its entries unevaluated.
    if ("alist" %in% outside) outside <- all.names(value)
    intersect(outside, names(homes))
  })
  name <- unlist(used)
  data.frame(from = rep(unname(homes), lengths(used)), name = name, to = homes[name])
}

test_faults <- function(groups) {
  tests <- basename(Sys.glob(c("tests/testthat/test-*.R", "tests/testthat/helper-*.R")))
  prefixes <- sub("^[a-z]+-([a-z]+).*", "\\1-", tests)
  sprintf("%s is named for no group.", tests[!prefixes %in% c(groups$name, "rmcmc-", "stored-")])
}

# Rust ---------------------------------------------------------------------------------------------

# The paths that a file imports, or else those that it exports again, as vectors of names.
imported_paths <- function(file, exported = FALSE) {
  text <- sub("(?s)#\\[cfg\\(test\\)\\]\nmod tests \\{.*", "", readChar(file, 1e6), perl = TRUE)
  start <- if (exported) "pub(\\(\\w+\\))? use " else "use "
  found <- regmatches(text, gregexpr(paste0("(?m)^", start, "\\K[^;]+"), text, perl = TRUE))[[1]]
  paths <- gsub("\\s+as\\s+\\w+|\\s", "", found)
  group <- "([\\w:]*)\\{([^{}]*)\\}"
  while (any(grepl(group, paths, perl = TRUE))) {
    at <- regexpr(group, paths, perl = TRUE)
    regmatches(paths, at) <- vapply(strsplit(regmatches(paths, at), "[{},]"), function(parts) {
      paste0(parts[1], parts[-1], collapse = ",")
    }, "")
  }
  strsplit(as.character(unlist(strsplit(paths, ","))), "::")
}

# The file that defines what `path` names in `file`, or NA if that is in another crate.
defining_file <- function(path, file) {
  file_of <- function(module) Filter(file.exists, paste0(module, c(".rs", "/mod.rs", "/lib.rs")))[1]
  module <- sub("(/mod|/lib)?[.]rs$", "", file)
  for (k in seq_along(path)) {
    inner <- switch(path[k],
      crate = sub("(.*/src)(/.*)?", "\\1", module),
      super = dirname(module),
      file.path(module, path[k])
    )
    if (is.na(file_of(inner))) {
      if (k == 1) return(NA)
      exports <- imported_paths(file_of(module), exported = TRUE)
      export <- Find(function(export) export[length(export)] == path[k], exports)
      if (is.null(export)) break
      return(defining_file(export, file_of(module)))
    }
    module <- inner
  }
  file_of(module)
}

rust_uses <- function(files) {
  uses <- do.call(rbind, lapply(files, function(file) {
    paths <- imported_paths(file)
    data.frame(
      from = rep(file, length(paths)),
      name = vapply(paths, paste, "", collapse = "::"),
      to = vapply(paths, function(path) as.character(defining_file(path, file)), "")
    )
  }))
  uses[!is.na(uses$to) & uses$from != uses$to, ]
}

picture <- read_picture()
r_files <- Sys.glob("R/*.R")
crates <- c("src/rust/src", "src/rust/core/src")
rust_files <- list.files(crates, recursive = TRUE, full.names = TRUE)
rust_files <- grep("/tests[./]", rust_files, value = TRUE, invert = TRUE)
imports <- rust_uses(rust_files)
uses <- rbind(r_uses(r_files), imports)
faults <- c(
  unlist(Map(layer_faults, names(picture), picture, list(c(r_files, rust_files)), list(uses))),
  test_faults(picture[["R/"]]),
  circle_faults(imports)
)
writeLines(c(faults, paste(length(faults), "faults of layering in", nrow(uses), "uses")))
quit(status = as.integer(length(faults) > 0))
