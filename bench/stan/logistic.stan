data {
  int n;
  int k;
  matrix[n, k] x;
  array[n] int y;
}
parameters {
  real a;
  vector[k] b;
}
model {
  y ~ bernoulli_logit_glm(x, a, b);
  a ~ normal(0, 2.5);
  b ~ normal(0, 2.5);
}
