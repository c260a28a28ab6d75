/* Reads and writes `.Random.seed`. Whether a vector is shared is a macro in some versions of R. */
#include <Rinternals.h>
#include <string.h>

/* The seed, or NULL if there is none. */
SEXP rmcmc_seed(void) {
  if (!R_existsVarInFrame(R_GlobalEnv, R_SeedsSymbol)) return R_NilValue;
  return Rf_eval(R_SeedsSymbol, R_GlobalEnv);
}

/* Whether nothing else refers to `seed`. It may then change in place, as in `x[] <- value`. */
int rmcmc_is_own_seed(SEXP seed) {
  return TYPEOF(seed) == INTSXP && !ALTREP(seed) && !MAYBE_SHARED(seed) &&
         !R_BindingIsActive(R_SeedsSymbol, R_GlobalEnv);
}

void rmcmc_set_seed(const int *words, R_xlen_t length) {
  SEXP seed = rmcmc_seed();
  if (rmcmc_is_own_seed(seed) && XLENGTH(seed) == length) {
    memcpy(INTEGER(seed), words, length * sizeof(int));
    return;
  }
  seed = PROTECT(Rf_allocVector(INTSXP, length));
  memcpy(INTEGER(seed), words, length * sizeof(int));
  Rf_defineVar(R_SeedsSymbol, seed, R_GlobalEnv);
  UNPROTECT(1);
}

/* Box-Muller makes normals in pairs and holds one in hand, which no seed records. */
void rmcmc_forget_normal(void) {
  SEXP kind = PROTECT(Rf_mkString("Box-Muller"));
  Rf_eval(PROTECT(Rf_lang3(Rf_install("RNGkind"), R_NilValue, kind)), R_BaseEnv);
  UNPROTECT(2);
}
