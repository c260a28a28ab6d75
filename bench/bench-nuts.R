# nuts_sample() beside CmdStan, each with its defaults and four chains of 1,000 draws on one core.
# Our time includes compiling and the checks of the draws. Stan's leaves out its compiler.
library(rmcmc)
source("bench/measure.R")
nuts_models <- source("bench/nuts-models.R")$value

folder <- ".build/stan"
stopifnot(system2("tools/cmdstan.sh", c(folder, Sys.glob("bench/stan/*.stan"))) == 0)

# Each sampler gives its `chains`, the processor's `seconds`, and its `gradients` with the
# burn-in's.
by_stan <- function(name, seed) {
  files <- file.path(withr::local_tempdir(), c("data.R", sprintf("chain-%d.csv", 1:4)))
  data <- nuts_models[[name]]$data
  rstan::stan_rdump(names(data), files[1], envir = list2env(data))
  run <- function(chain, options) {
    arguments <- sprintf(
      "sample %s id=%d random seed=%d data file=%s output file=%s refresh=0",
      options, chain, seed, files[1], files[1 + chain]
    )
    stopifnot(system2(file.path(folder, name), arguments, stdout = FALSE, stderr = FALSE) == 0)
  }
  read <- function(file) {
    as.matrix(data.table::fread(text = grep("^#", readLines(file), invert = TRUE, value = TRUE)))
  }
  time <- system.time(for (chain in 1:4) run(chain, ""))
  chains <- lapply(files[-1], read)
  # Writing the warm-up would slow the timed run, so it is repeated for its count.
  parallel::mclapply(1:4, run, "num_samples=0 save_warmup=1")
  steps <- lapply(c(chains, lapply(files[-1], read)), function(draws) draws[, "n_leapfrog__"])
  list(
    chains = lapply(chains, function(draws) draws[, !endsWith(colnames(draws), "__")]),
    seconds = time[["user.child"]] + time[["sys.child"]], gradients = sum(unlist(steps))
  )
}

by_rmcmc <- function(name, seed) {
  model <- nuts_models[[name]]
  arguments <- c(model[names(model) %in% names(formals(nuts_sample))], d = list(model$data))
  forget_programs()
  set.seed(seed)
  time <- system.time(fit <- suppressWarnings(do.call(nuts_sample, c(arguments, cores = 1))))
  stopifnot(engine_used(fit) == "native")
  seconds <- time[["user.self"]] + time[["sys.self"]]
  list(chains = fit$draws, seconds = seconds, gradients = sum(fit$gradient_count))
}

# The least bulk ESS per second and per 1,000 gradients, of Stan and then of rmcmc.
compare <- function(seed, name) {
  runs <- list(by_stan(name, seed), by_rmcmc(name, seed))
  tables <- lapply(runs, function(run) diagnose(run$chains))
  varies <- tables[[1]]$sd > 1e-9
  gaps <- (tables[[1]]$mean - tables[[2]]$mean) / sqrt(tables[[1]]$mcse^2 + tables[[2]]$mcse^2)
  if (max(abs(gaps[varies])) > 5) stop("The posterior means of `", name, "` differ from Stan's.")
  ess <- vapply(tables, function(table) min(table$ess[varies]), 0)
  c(ess / vapply(runs, `[[`, 0, "seconds"), 1000 * ess / vapply(runs, `[[`, 0, "gradients"))
}

medians <- function(name) {
  message("Running ", name, " with three seeds")
  apply(vapply(1:3, compare, numeric(4), name), 1, stats::median)
}
results <- vapply(names(nuts_models), medians, numeric(4))
show <- function(title, rows, unit, each, overall) {
  heading(title, "CmdStan")
  line <- function(case, pair, target) {
    report(case, pair[1], pair[2], pair[2] / pair[1], target, unit)
  }
  for (name in names(nuts_models)) line(nuts_models[[name]]$label, results[rows, name], each)
  line("geometric mean", exp(rowMeans(log(results[rows, ]))), overall)
}
show("Effective draws per second", 1:2, "ESS/s", each = 2, overall = 10)
show("Effective draws per 1,000 gradients", 3:4, "ESS", each = NA, overall = 1)
