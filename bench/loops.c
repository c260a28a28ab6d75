/* The loops of bench-loops.R as one would rewrite them in C, on R's generator. Each makes the same
   draws, into the `count` rows of `out`. */
#include <R.h>
#include <Rmath.h>

static double log_posterior(const double *p, const double *x, const double *y, int rows) {
  double sd = exp(p[2]), squares = 0;
  for (int k = 0; k < rows; k++) {
    double residual = y[k] - p[0] - p[1] * x[k];
    squares += residual * residual;
  }
  double prior = -(p[0] * p[0] + p[1] * p[1] + p[2] * p[2]) / 200;
  return prior - rows * p[2] - squares / (2 * sd * sd);
}

void regression(int *count, double *x, double *y, int *rows, double *out) {
  GetRNGstate();
  double state[3] = {0, 0, 0}, current = log_posterior(state, x, y, *rows);
  for (int i = 0; i < *count; i++) {
    double proposal[3];
    for (int k = 0; k < 3; k++) proposal[k] = state[k] + 0.12 * norm_rand();
    double proposed = log_posterior(proposal, x, y, *rows);
    if (log(unif_rand()) < proposed - current) {
      for (int k = 0; k < 3; k++) state[k] = proposal[k];
      current = proposed;
    }
    for (int k = 0; k < 3; k++) out[i + (size_t)k * *count] = state[k];
  }
  PutRNGstate();
}

void normal_gibbs(int *count, double *y, int *rows, double *out) {
  GetRNGstate();
  double mean = 0, variance = 1;
  for (int k = 0; k < *rows; k++) mean += y[k] / *rows;
  for (int i = 0; i < *count; i++) {
    double mu = rnorm(mean, sqrt(variance / *rows)), squares = 0;
    for (int k = 0; k < *rows; k++) squares += (y[k] - mu) * (y[k] - mu);
    variance = 1 / rgamma(*rows / 2.0, 2 / squares);
    out[i] = mu;
    out[i + *count] = variance;
  }
  PutRNGstate();
}

void bivariate_gibbs(int *count, double *rho, double *out) {
  GetRNGstate();
  double x, y = 0, sd = sqrt(1 - *rho * *rho);
  for (int i = 0; i < *count; i++) {
    out[i] = x = rnorm(*rho * y, sd);
    out[i + *count] = y = rnorm(*rho * x, sd);
  }
  PutRNGstate();
}

/* As sample(size, 1, prob = weights) draws it. */
static int sample_one(double *weights, int *labels, int size) {
  double total = 0, passed = 0;
  for (int k = 0; k < size; k++) total += weights[k];
  for (int k = 0; k < size; k++) weights[k] /= total, labels[k] = k + 1;
  revsort(weights, labels, size);
  double target = unif_rand();
  for (int k = 0; k < size - 1; k++) {
    if (target <= (passed += weights[k])) return labels[k];
  }
  return labels[size - 1];
}

void change_point(int *count, double *y, int *rows, double *out) {
  GetRNGstate();
  int n = *rows, k = n / 2, *labels = (int *)R_alloc(n, sizeof(int));
  double *totals = (double *)R_alloc(n, sizeof(double));
  double *weights = (double *)R_alloc(n, sizeof(double));
  for (int j = 0; j < n; j++) totals[j] = y[j] + (j > 0 ? totals[j - 1] : 0);
  for (int i = 0; i < *count; i++) {
    double early = rgamma(0.5 + totals[k - 1], 1.0 / (1 + k));
    double late = rgamma(0.5 + totals[n - 1] - totals[k - 1], 1.0 / (1 + n - k));
    double ratio = log(early / late), most = R_NegInf;
    for (int j = 0; j < n - 1; j++) {
      weights[j] = (j + 1) * (late - early) + totals[j] * ratio;
      if (weights[j] > most) most = weights[j];
    }
    for (int j = 0; j < n - 1; j++) weights[j] = exp(weights[j] - most);
    k = sample_one(weights, labels, n - 1);
    out[i] = early;
    out[i + *count] = late;
    out[i + (size_t)2 * *count] = k;
  }
  PutRNGstate();
}
