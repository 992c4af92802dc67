# Time survreg on a CSV of time, event and covariates: Rscript survreg.R FILE REPEATS
# Prints the median seconds and the log-likelihood. Reading the file is not timed.
library(survival)
arguments <- commandArgs(trailingOnly = TRUE)
data <- read.csv(arguments[1])
weibull <- function(rows) survreg(Surv(time, event) ~ ., rows, dist = "weibull")
fit <- weibull(data)  # keep first-call costs out of the timings
seconds <- replicate(as.integer(arguments[2]), system.time(weibull(data))[["elapsed"]])
cat(sprintf("%.4f %.6f %s\n", median(seconds), fit$loglik[2], packageVersion("survival")))
