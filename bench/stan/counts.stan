data {
  int n;
  int groups;
  array[n] int group;
  matrix[n, 3] x;
  array[n] int y;
}
parameters {
  real a;
  vector[3] b;
  real<lower=0> tau;
  vector[groups] z;
}
model {
  vector[groups] level = a + tau * z;
  y ~ poisson_log_glm(x, level[group], b);
  z ~ std_normal();
  a ~ normal(0, 2.5);
  b ~ normal(0, 2.5);
  tau ~ exponential(1);
}
