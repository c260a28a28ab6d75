data {
  int n;
  vector[n] y;
}
parameters {
  real first;
  real<lower=0, upper=1> weight;
  real<lower=0> sigma;
}
model {
  vector[n] level;
  level[1] = first;
  for (t in 2:n) level[t] = level[t - 1] + weight * (y[t - 1] - level[t - 1]);
  y ~ normal(level, sigma);
  first ~ normal(0, 2);
  sigma ~ exponential(1);
}
