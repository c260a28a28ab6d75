/* Gives a loop's results to native code, which changes them in place as `x[i] <- value` does. */
#include <Rinternals.h>

static SEXP unshared(SEXP x) { return MAYBE_SHARED(x) ? Rf_shallow_duplicate(x) : x; }

/* What lies at `path` within the variable `name` of `frame`, after copying whatever is shared on
   the way. NULL if the frame has no such variable. */
SEXP rmcmc_own_result(SEXP frame, const char *name, const int *path, int depth) {
  SEXP symbol = Rf_install(name);
  if (!R_existsVarInFrame(frame, symbol) || R_BindingIsLocked(symbol, frame)) return R_NilValue;
  SEXP value = Rf_eval(symbol, frame);
  if (value == R_NilValue) return value;
  value = PROTECT(unshared(value));
  Rf_defineVar(symbol, value, frame);
  for (int k = 0; k < depth; k++) {
    if (TYPEOF(value) != VECSXP || path[k] > XLENGTH(value)) {
      value = R_NilValue;
      break;
    }
    SEXP item = VECTOR_ELT(value, path[k] - 1);
    value = item == R_NilValue ? item : SET_VECTOR_ELT(value, path[k] - 1, unshared(item));
  }
  UNPROTECT(1);
  return value;
}

/* A copy of `model` whose numbers come from a record: each vector takes its length from `*lengths`
   and its elements from `*numbers`. One of another length has no attributes. */
static SEXP filled_like(SEXP model, const double **lengths, const double **numbers) {
  int type = TYPEOF(model);
  if (type == VECSXP) {
    SEXP list = PROTECT(Rf_shallow_duplicate(model));
    for (R_xlen_t k = 0; k < XLENGTH(list); k++) {
      SET_VECTOR_ELT(list, k, filled_like(VECTOR_ELT(model, k), lengths, numbers));
    }
    UNPROTECT(1);
    return list;
  }
  if (type != REALSXP && type != INTSXP && type != LGLSXP && type != NILSXP) return model;
  R_xlen_t length = (R_xlen_t) * (*lengths)++;
  const double *from = *numbers;
  *numbers += length;
  if (type == NILSXP && length == 0) return model;
  for (R_xlen_t k = 0; k < length && type != REALSXP; k++) {
    double most = type == LGLSXP ? 1 : INT_MAX, least = type == LGLSXP ? 0 : -most;
    int fits = ISNAN(from[k]) || (from[k] >= least && from[k] <= most && from[k] == (int)from[k]);
    if (!fits || type == NILSXP) type = REALSXP;
  }
  SEXP vector = PROTECT(Rf_allocVector(type, length));
  for (R_xlen_t k = 0; k < length; k++) {
    if (type == REALSXP) {
      REAL(vector)[k] = from[k];
    } else {
      INTEGER(vector)[k] = ISNAN(from[k]) ? NA_INTEGER : (int)from[k];
    }
  }
  if (length == Rf_xlength(model)) SHALLOW_DUPLICATE_ATTRIB(vector, model);
  UNPROTECT(1);
  return vector;
}

/* A list with one copy of `model` for each of `count` records, which begin at `starts` in
   `numbers`. A record has the lengths of the model's `vectors`, and then their elements. */
SEXP rmcmc_filled_like(SEXP model, R_xlen_t vectors, const double *numbers, const double *starts,
                       R_xlen_t count) {
  SEXP items = PROTECT(Rf_allocVector(VECSXP, count));
  for (R_xlen_t k = 0; k < count; k++) {
    const double *lengths = numbers + (R_xlen_t)starts[k], *elements = lengths + vectors;
    SET_VECTOR_ELT(items, k, filled_like(model, &lengths, &elements));
  }
  UNPROTECT(1);
  return items;
}
