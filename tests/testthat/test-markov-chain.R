test_that("classes, periods and irreducibility follow their definitions on random chains", {
  withr::local_seed(1)
  for (trial in 1:100) {
    count <- sample(7, 1)
    edges <- diag(count)[sample(count, replace = trial %% 2 == 0), , drop = FALSE]
    edges <- edges + (runif(count^2) < 0.08)
    chain <- markov_chain(edges / rowSums(edges))
    paths <- list(diag(count))
    for (step in 1:50) paths[[step + 1]] <- sign(paths[[step]] %*% edges)
    reaches <- Reduce(`+`, paths) > 0
    classes <- unique(lapply(seq_len(count), function(i) which(reaches[i, ] & reaches[, i])))
    period <- function(class) {
      returns <- which(vapply(paths[-1], function(path) path[class[1], class[1]] > 0, NA))
      divides <- vapply(1:7, function(divisor) all(returns %% divisor == 0), NA)
      if (length(returns) == 0) NA_integer_ else max(which(divides))
    }
    expect_identical(chain[c("classes", "closed", "periods", "irreducible")], list(
      classes = lapply(classes, as.character),
      closed = vapply(classes, function(class) !any(reaches[class, -class]), NA),
      periods = vapply(classes, period, 0L),
      irreducible = all(reaches)
    ))
  }
})

test_that("states are named from any form of the matrix", {
  transitions <- rbind(wet = c(0.75, 0.25), dry = c(0.125, 0.875))
  expect_identical(markov_chain(transitions)$states, c("wet", "dry"))
  expect_identical(markov_chain(as.data.frame(transitions)), markov_chain(transitions))
  expect_identical(markov_chain(as.data.frame(unname(transitions)))$states, c("1", "2"))
  expect_identical(markov_chain(tibble::tibble(a = 0:1, b = 1:0))$states, c("a", "b"))
  expect_output(print(markov_chain(transitions)), "An irreducible .* 2 states.*wet, dry closed 1")
})

test_that("what is not a transition matrix is refused", {
  expect_refusal(markov_chain(matrix(0.5, 3, 2)), "`P` must be a square matrix")
  expect_refusal(markov_chain(cbind(c(0.75, 0.25), c(0.5, 0.5))), "row 1 sums to 1.25.*transpose")
  expect_refusal(markov_chain(rbind(c(1.5, -0.5), 0:1)), "`P\\[1, 2\\]` is -0.5")
  expect_refusal(markov_chain(rbind(c(1, NA), 0:1)), "`P` must have no missing")
  expect_refusal(markov_chain(NULL), "`P`")
  expect_refusal(markov_chain(diag(2), c("a", "a")), "`states`")
  expect_refusal(markov_chain(rbind(c(3, 1), c(2, 2))), "counts.*proportions")
})

test_that("probabilities may be off by rounding, and no more", {
  exact <- rbind(c(0, 0.9, 0.1), c(0.5, 0, 0.5), c(0.5, 0.5, 0))
  expect_equal(c(stationary(replace(exact, 1, 1 - 0.9 - 0.1))), c(15, 19, 11) / 45)
  expect_equal(law_after(exact, 0, c(1 - 0.9 - 0.1, 0.9, 0.1)), c(`1` = 0, `2` = 0.9, `3` = 0.1))
  thirds <- matrix(0.333, 3, 3)
  expect_warning(chain <- markov_chain(thirds), "0.999", class = "rmcmc_rounded_probabilities")
  expect_equal(unname(chain$P), matrix(1 / 3, 3, 3))
  expect_refusal(markov_chain(rbind(c(0.5, 0.49), c(0.5, 0.5))), "sums to 0.99")
})

test_that("the residue of a complement joins no classes, but a tiny probability does", {
  leaking <- function(leak) rbind(c(0.7, 0.3, leak), c(0.5, 0.5, 0), c(0, 0.5, 0.5))
  expect_message(chain <- markov_chain(leaking(1 - 0.7 - 0.3)), "taken as 0")
  expect_identical(chain$closed, c(TRUE, FALSE))
  expect_true(expect_silent(markov_chain(leaking(1e-16)))$irreducible)
})
