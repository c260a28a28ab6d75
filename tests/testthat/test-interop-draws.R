test_that("a bad value of any of our arguments gets a result, or an error that names it", {
  withr::local_pdf(NULL)
  fit <- described(extra ~ group + (1 | ID), sleep)
  arguments <- list(
    "rstantools::posterior_predict" = c("newdata", "draws", "re.form", "seed", "rows"),
    "rstantools::posterior_linpred" = "transform",
    "rstantools::predictive_interval" = "prob",
    "rstantools::posterior_interval" = c("prob", "type", "pars", "regex_pars"),
    "rstantools::log_lik" = c("newdata", "draws"),
    "rstantools::bayes_R2" = c("newdata", "draws", "re.form"),
    "bayesplot::pp_check" = c("plotfun", "nreps", "seed", "newdata", "resp", "group"),
    "bayesplot::rhat" = c("pars", "regex_pars"),
    "broom::tidy" = c(
      "conf.int", "conf.level", "conf.method", "effects", "pars", "robust", "exponentiate"
    ),
    "broom::glance" = "looic",
    "broom::augment" = c("data", "newdata", "type.predict", "se_fit", "interval", "conf.level"),
    "bayestestR::describe_posterior" = c("effects", "parameters", "diagnostic"),
    "bridgesampling::bridge_sampler" = "draws"
  )
  values <- list(NA, NA_character_, "(", -1, 1e15, c(0.5, 2.5), character(), list(1), mean, 1i)
  for (generic in names(arguments)) {
    for (arg in arguments[[generic]]) {
      fault_of <- function(value) {
        given <- stats::setNames(list(quote(fit), value), c("", arg))
        error <- tryCatch(in_silence(do.call(eval(str2lang(generic)), given)), error = identity)
        is_clear <- inherits(error, "rmcmc_error") && grepl(arg, conditionMessage(error))
        if (inherits(error, "error") && !is_clear) conditionMessage(error)
      }
      expect_null(unlist(lapply(values, fault_of)), label = paste(generic, arg))
    }
  }
})

test_that("`component` is for temper() alone", {
  expect_refusal(broom::tidy(example_run(100), component = 1), "`component`")
  table <- bayestestR::describe_posterior(example_fit("linear"), component = "all")
  expect_identical(nrow(table), 5L)
})
