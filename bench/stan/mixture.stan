data {
  int n;
  vector[n] y;
}
parameters {
  simplex[2] w;
  ordered[2] mu;
  vector<lower=0>[2] sigma;
}
model {
  for (i in 1:n) {
    target += log_mix(w[1], normal_lpdf(y[i] | mu[1], sigma[1]), normal_lpdf(y[i] | mu[2], sigma[2]));
  }
  mu ~ std_normal();
  sigma ~ lognormal(-1, 0.5);
}
