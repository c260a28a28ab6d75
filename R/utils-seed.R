# R's `.Random.seed`, as the samplers read, write and borrow it.

current_seed <- function() {
  if (!exists(".Random.seed", globalenv(), inherits = FALSE)) stats::runif(1)
  globalenv()$.Random.seed
}

set_current_seed <- function(seed) {
  global <- globalenv()
  global[[".Random.seed"]] <- seed
}

keeping_seed <- function(code) {
  seed <- current_seed()
  on.exit(set_current_seed(seed))
  code
}

# The 32 bytes that seed one Rust generator, drawn from R's so that set.seed() fixes them.
draw_seed <- function() {
  as.raw(floor(stats::runif(32) * 256))
}

# Copying the seed costs more than a cheap density does. So while Rust draws, it becomes an active
# binding, which turns back into the true seed the moment that anything reads or sets it.
defer_seed <- function() {
  rm(".Random.seed", envir = globalenv())
  makeActiveBinding(".Random.seed", env = globalenv(), function(value) {
    restore_seed()
    if (missing(value)) current_seed() else set_current_seed(value)
  })
}

restore_seed <- function() {
  global <- globalenv()
  if (exists(".Random.seed", global, inherits = FALSE) && bindingIsActive(".Random.seed", global)) {
    rm(".Random.seed", envir = global)
  }
  from_rust(.Call(wrap__release_seed))
}
