# survreg's Weibull fit and Wald bound on the 1% life. Standard input has the life and then each
# condition, a row an item. The argument is the repeats. Prints processor seconds for one.
library(survival)
items <- read.table(file("stdin"))
use <- items[1, -1, drop = FALSE]
once <- function() {
  fit <- survreg(Surv(V1) ~ ., items)
  at <- predict(fit, use, type = "uquantile", p = 0.01, se.fit = TRUE)
  exp(at$fit - qnorm(0.95) * at$se.fit)
}
repeats <- as.numeric(commandArgs(TRUE)[1])
invisible(once())
cat(min(replicate(5, sum(system.time(for (i in 1:repeats) once())[1:2]))) / repeats)
