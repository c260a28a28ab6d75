# Whether a result will fit in memory.

# Refuses a result of `doubles` numbers that memory cannot hold. Linux may grant such a request
# and then kill the process, so a failed allocation cannot be relied on.
check_memory <- function(doubles, arg) {
  bytes <- 8 * doubles
  if (bytes > 2^28 && bytes > available_memory()) {
    abort(
      "The result would need ", signif(bytes / 2^30, 3), " GiB of memory, more than is ",
      "available. Reduce ", enumerate(arg, last = "or"), "."
    )
  }
}

available_memory <- function() {
  read <- function(path) if (file.exists(path)) readLines(path, warn = FALSE) else character()
  free <- grep("^(MemAvailable|SwapFree):", read("/proc/meminfo"), value = TRUE)
  container <- grep("^[0-9]+$", read("/sys/fs/cgroup/memory.max"), value = TRUE)
  machine <- if (length(free) > 0) 1024 * sum(as.numeric(gsub("\\D", "", free)))
  # `ulimit -v`, as clusters set it, counts what the process has mapped already.
  cap <- grep("^Max address space +[0-9]", read("/proc/self/limits"), value = TRUE)
  mapped <- grep("^VmSize:", read("/proc/self/status"), value = TRUE)
  first_number <- function(line) as.numeric(sub("^\\D*([0-9]+).*", "\\1", line))
  min(machine, as.numeric(container), first_number(cap) - 1024 * first_number(mapped), 2^44)
}
