# What a script may call besides the functions of compile-table.R, or in another way than there.
# ?compile_sampler lists it. A generator takes its arguments lazily, so that it forces them in R's
# order.

script_functions <- list(
  base = alist(
    sample = prelude_closure(prelude_sample),
    sample.int = prelude_closure(prelude_sample_int),
    replicate = special(trace_replicate),
    diag = or_else("diag", handler(trace_varying_diag)),
    factor = handler(trace_factor),
    integer = prelude(zero_integers),
    is.factor = handler(function(x) known(is_traced_factor(x))),
    levels = handler(trace_levels),
    logical = prelude(zero_logicals),
    setdiff = prelude(labels_setdiff),
    table = eager(trace_table),
    tabulate = prelude(labels_tabulate),
    tapply = or_else("tapply", prelude(labels_tapply)),
    union = prelude(labels_union),
    unique = or_on_host(prelude(labels_unique)),

    cat = printing(cat),
    print = printing(print),
    writeLines = printing(writeLines),
    format = phrasing(),
    formatC = phrasing(),
    paste = phrasing(),
    paste0 = phrasing(),
    sprintf = phrasing(),
    toString = phrasing()
  ),
  stats = alist(
    rbeta = prelude_closure(prelude_rbeta),
    rbinom = prelude_closure(prelude_rbinom),
    rcauchy = prelude_closure(prelude_rcauchy),
    rchisq = prelude_closure(prelude_rchisq),
    rexp = prelude_closure(prelude_rexp),
    rf = prelude_closure(prelude_rf),
    rgamma = prelude_closure(prelude_rgamma),
    rgeom = prelude_closure(prelude_rgeom),
    rhyper = prelude_closure(prelude_rhyper),
    rlnorm = prelude_closure(prelude_rlnorm),
    rlogis = prelude_closure(prelude_rlogis),
    rmultinom = prelude_closure(prelude_rmultinom),
    rnbinom = prelude_closure(prelude_rnbinom),
    rnorm = prelude_closure(prelude_rnorm),
    rpois = prelude_closure(prelude_rpois),
    rsignrank = prelude_closure(prelude_rsignrank),
    rt = prelude_closure(prelude_rt),
    runif = prelude_closure(prelude_runif),
    rweibull = prelude_closure(prelude_rweibull),
    rwilcox = prelude_closure(prelude_rwilcox),
    rWishart = prelude_closure(prelude_rwishart)
  ),
  utils = alist(
    flush.console = printing(utils::flush.console),
    setTxtProgressBar = printing(utils::setTxtProgressBar)
  ),
  MASS = alist(mvrnorm = prelude_closure(prelude_mvrnorm)),
  mvtnorm = alist(rmvnorm = prelude_closure(prelude_rmvnorm), rmvt = prelude_closure(prelude_rmvt)),
  rmcmc = alist(
    variates = handler(trace_variates, never),
    sample_positions = handler(trace_sample_positions, never),
    multinomial_counts = handler(trace_multinomial_counts, never),
    wishart_root = handler(trace_wishart_root, never),
    eigensystem = handler(trace_eigensystem),
    certain_names = handler(trace_certain_names),
    count_into = handler(trace_count_into),
    unlabelled = handler(trace_unlabelled, never),
    greatest_order = eager(function(args, original) known(args[[1]]$attrs$dim[1]))
  )
)
