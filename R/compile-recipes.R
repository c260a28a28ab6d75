# The cache must not keep large data alive. In place of a value it then holds a "recipe": a call
# that makes the value, in which a digest stands for each long vector. A replay compares the recipes
# of today's values with those that were kept, and so meets the vectors that the others need.

longest_kept <- 1e5

# Where the long vectors that have been met are found by their digests.
new_meetings <- function() {
  list2env(list(vectors = list()), parent = baseenv())
}

# Whether `x` is what was `kept`, which is a recipe unless `met` is NULL.
is_as_kept <- function(x, kept, met) {
  if (!is.null(met)) x <- recipe_of(x, function(long) meet(long, met), identity)
  identical(x, kept, num.eq = FALSE)
}

recipe_to_compare <- function(x, met) {
  recipe_of(x, function(long) meet(long, met), check_holds_no_data)
}

# Each long vector must be a run of positions, or have been met.
recipe_to_follow <- function(x, met) {
  recipe_of(x, check = check_holds_no_data, function(long) {
    ends <- if (is.integer(long)) as.double(long[c(1, length(long))])
    is_run <- isTRUE(diff(ends) == length(long) - 1) && isFALSE(is.unsorted(long, strictly = TRUE))
    if (is_run) return(call(":", ends[1], ends[2]))
    has_been_met <- digest_of(long, met) %in% names(met$vectors)
    if (has_been_met) meet(long, met) else abort("A long vector cannot be made again.")
  })
}

follow_recipe <- function(recipe, met) {
  eval(recipe, met)
}

# `for_long` gives the code for a long vector without attributes. What is no vector is kept as it
# is, after a `check`.
recipe_of <- function(x, for_long, check) {
  if (is.null(x)) return(NULL)
  if (!is.atomic(x) && typeof(x) != "list") return(call("quote", check(x)))
  attrs <- attributes(x)
  if (!is.null(attrs)) attributes(x) <- NULL
  code <- if (length(x) > longest_kept) {
    for_long(x)
  } else if (is.list(x)) {
    as.call(c(quote(list), lapply(x, recipe_of, for_long, check)))
  } else {
    # R may have only wrapped the vector that has the attributes.
    if (is.null(attrs)) x else x[seq_along(x)]
  }
  if (is.null(attrs)) return(code)
  call("attributes<-", code, as.call(c(quote(list), lapply(attrs, recipe_of, for_long, check))))
}

# A closure or a formula keeps its whole environment alive, and code may have data written into it.
check_holds_no_data <- function(x) {
  home <- if (is.environment(x)) x else environment(x)
  is_light <- is.null(home) || identical(home, topenv(home))
  if (is_light && (is.symbol(x) || utils::object.size(x) <= 8 * longest_kept)) return(x)
  abort("A value may keep data alive.")
}

meet <- function(long, met) {
  digest <- digest_of(long, met)
  met$vectors[digest] <- list(long)
  call("[[", quote(vectors), digest)
}

# Row names come up again and again, and are slow to read, so a vector is known by its address too.
digest_of <- function(long, met) {
  met$digests <- met$digests %||% utils::hashtab("address")
  digest <- utils::gethash(met$digests, long) %||%
    from_rust(.Call(wrap__digest_bytes, serialize(long, NULL, xdr = FALSE)))
  utils::sethash(met$digests, long, digest)
  digest
}
