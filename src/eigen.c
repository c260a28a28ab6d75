/* The eigenvectors of R's own LAPACK. Their signs are arbitrary, and decide what mvrnorm() draws. */
#define USE_FC_LEN_T
#include <R_ext/Lapack.h>

/* The call that eigen(symmetric = TRUE) makes. Sizes of -1 ask how much room the work needs. */
int rmcmc_eigensystem(int rows, double *matrix, double *values, double *vectors, int *support,
                      double *work, int work_size, int *integers, int integers_size) {
  double unused = 0, tolerance = 0;
  int none = 0, found, problem;
  F77_CALL(dsyevr)("V", "A", "L", &rows, matrix, &rows, &unused, &unused, &none, &none, &tolerance,
                   &found, values, vectors, &rows, support, work, &work_size, integers,
                   &integers_size, &problem FCONE FCONE FCONE);
  return problem == 0;
}
