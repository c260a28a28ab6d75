data {
  int n;
  int chicks;
  array[n] int chick;
  vector[n] time;
  vector[n] y;
}
parameters {
  vector[2] mu;
  vector<lower=0>[2] tau;
  corr_matrix[2] r;
  real<lower=0> sigma;
  matrix[chicks, 2] u;
}
model {
  array[chicks] row_vector[2] rows;
  for (j in 1:chicks) rows[j] = u[j];
  rows ~ multi_normal(mu, quad_form_diag(r, tau));
  y ~ normal(u[chick, 1] + u[chick, 2] .* time, sigma);
  mu ~ normal(0, 10);
  tau ~ exponential(1);
  sigma ~ exponential(1);
  r ~ lkj_corr(2);
}
