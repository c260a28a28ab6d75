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

# For work whose result must depend neither on the user's stream nor on its kind, and leave it
# alone.
with_fixed_seed <- function(code) {
  keeping_seed({
    set.seed(1, "Mersenne-Twister", "Inversion", "Rejection")
    code
  })
}

# A `seed` of NULL leaves `code` to the user's stream.
under_seed <- function(seed, code) {
  if (is.null(seed)) return(code)
  seed <- check_count(seed, min = -.Machine$integer.max)
  keeping_seed({
    set.seed(seed)
    code
  })
}
