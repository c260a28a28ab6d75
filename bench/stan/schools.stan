data {
  vector[8] y;
  vector[8] se;
}
parameters {
  real mu;
  real<lower=0> tau;
  vector[8] z;
}
model {
  y ~ normal(mu + tau * z, se);
  z ~ std_normal();
  mu ~ normal(0, 5);
  tau ~ normal(0, 10);
}
