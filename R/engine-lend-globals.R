# Puts back, for the length of a run, the variables that `find_globals()` found when it began.

# Until `frame` ends, makes each variable show its earlier value wherever it differs.
local_globals <- function(globals, frame = parent.frame(), quietly = FALSE) {
  if (are_in_place(globals)) return()
  workspace <- globalenv()
  values <- c(globals$values, package_values(globals$packages))
  in_workspace <- function(name, value) list(home = workspace, name = name, value = value)
  changed <- character()
  for (earlier in c(Map(in_workspace, names(values), values), globals$enclosed)) {
    name <- earlier$name
    if (exists(name, earlier$home)) {
      if (name %in% globals$assigned || is_same_value(get(name, earlier$home), earlier$value)) next
      changed <- c(changed, name)
    }
    lend_variable(name, earlier$value, earlier$home, frame)
  }
  if (!quietly && length(changed) > 0) {
    inform(
      "The workspace has changed since the fit began. The run goes on with the earlier ",
      enumerate(unique(changed)), ".",
      class = "rmcmc_globals_changed"
    )
  }
}

# Whether no variable differs. It is quick, since a compiled density asks before each call of R.
are_in_place <- function(globals) {
  workspace <- globalenv()
  for (name in names(globals$values)) {
    if (!identical(get0(name, workspace, ifnotfound = workspace), globals$values[[name]])) {
      return(FALSE)
    }
  }
  for (name in names(globals$packages)) {
    namespace <- .getNamespace(globals$packages[[name]])
    if (is.null(namespace[[name]]) || !identical(get0(name, workspace), namespace[[name]])) {
      return(FALSE)
    }
  }
  for (earlier in globals$enclosed) {
    if (!identical(earlier$home[[earlier$name]], earlier$value)) return(FALSE)
  }
  TRUE
}

lend_variable <- function(name, value, home, frame) {
  own <- mget(intersect(name, names(home)), home)
  if (length(own) > 0 && bindingIsLocked(name, home)) {
    abort("`", name, "` has changed since your function first used it, and is locked. Restore it.")
  }
  restore <- function() if (length(own) > 0) list2env(own, home) else rm(list = name, envir = home)
  assign(name, value, home)
  on_exit_of(frame, restore, after = FALSE)
}

# What each name means in its package, where the workspace would find something else or nothing.
package_values <- function(packages) {
  homes <- homes_of(names(packages), globalenv())
  values <- list()
  for (name in names(packages)) {
    package <- packages[[name]]
    if (identical(environmentName(homes[[name]]), paste0("package:", package))) next
    if (requireNamespace(package, quietly = TRUE)) {
      values[name] <- list(getExportedValue(package, name))
    } else if (exists(name, globalenv())) {
      abort("The fit uses `", name, "` from the package ", package, ", which is not installed.")
    }
  }
  values
}

# Whether two values are the same, allowing for a function that has been saved and read back.
is_same_value <- function(x, y) {
  identical(x, y) || isTRUE(all.equal(x, y, tolerance = 0))
}
