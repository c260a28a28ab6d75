data {
  int n;
  array[n] real x;
  vector[n] y;
}
parameters {
  real<lower=0> range;
  real<lower=0> size;
  real<lower=0> sigma;
}
model {
  matrix[n, n] k = add_diag(gp_exp_quad_cov(x, size, range), square(sigma));
  y ~ multi_normal_cholesky(rep_vector(0, n), cholesky_decompose(k));
  range ~ lognormal(0, 0.5);
  size ~ lognormal(0, 0.5);
  sigma ~ lognormal(0, 0.5);
}
