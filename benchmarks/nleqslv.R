# A simulation study the papers' way: draw, solve the score equations, evaluate R.
# Arguments: n, m, replicates. Prints the seconds taken and the median estimate.
library(nleqslv)
arguments <- as.numeric(commandArgs(TRUE))
n <- arguments[1]
m <- arguments[2]
truth <- c(8, 2, 1.5)

score <- function(p, z) {
  first <- exp(-p[1] * z)
  second <- exp(-p[2] * z)
  gap <- first - second
  size <- length(z)
  c(size / p[1] + size / (p[2] - p[1]) - sum(z * first / gap),
    size / p[2] - size / (p[2] - p[1]) + sum(z * second / gap))
}

jacobian <- function(p, z) {
  first <- exp(-p[1] * z)
  second <- exp(-p[2] * z)
  size <- length(z)
  shared <- size / (p[2] - p[1])^2 - sum(z^2 * first * second / (first - second)^2)
  matrix(c(shared - size / p[1]^2, -shared, -shared, shared - size / p[2]^2), 2)
}

# The printed double sum for the parallel system, with its indices laid out once.
i <- rep(0:n, 1:(n + 1))
j <- sequence(1:(n + 1)) - 1
weights <- choose(n, i) * choose(i, j) * (-1)^(i + j)
reliability <- function(a, b, theta) {
  1 - sum(weights * a^j * b^(i - j) / (b - a)^i * theta / (theta + a * (i - j) + b * j))
}

study <- function() {
  set.seed(1)
  estimates <- numeric(arguments[3])
  for (k in seq_along(estimates)) {
    z <- rexp(n * m, truth[1]) + rexp(n * m, truth[2])
    t <- rexp(m, truth[3])
    rates <- nleqslv(truth[1:2], score, jacobian, z = z, method = "Newton")$x
    estimates[k] <- reliability(rates[1], rates[2], 1 / mean(t))
  }
  estimates
}

times <- sapply(1:2, function(run) sum(system.time(estimates <<- study())[1:2]))
cat(min(times), median(estimates, na.rm = TRUE))
