# Writes survreg.csv: run `Rscript survreg.R` in this folder. The tests do not need R.
library(survival)
shipped <- function(name) read.csv(sprintf("../../data/%s.csv", name))
simulated <- read.csv("simulated.csv")
fibres <- rbind(cbind(shipped("gauge_10mm"), length = 10),
                cbind(shipped("gauge_20mm"), length = 20))
between <- function(lower, upper) {
  Surv(ifelse(lower == 0, NA, lower), ifelse(is.finite(upper), upper, NA), type = "interval2")
}
unit <- data.frame(load = 8, age = 55, batch = "C")
cases <- list(
  motorettes = list(Surv(value, event) ~ I(1000 / (temperature + 273.15)),
                    shipped("motorettes"), data.frame(temperature = 130)),
  fluid = list(Surv(value) ~ log(voltage), shipped("insulating_fluid"), data.frame(voltage = 20)),
  fibres = list(Surv(value) ~ log(length), fibres, data.frame(length = 50)),
  right = list(Surv(time, event) ~ batch + log(load) + age, simulated, unit),
  counts = list(Surv(time, event) ~ batch * log(load), simulated, unit),
  intervals = list(between(lower, upper) ~ batch + log(load) + age, simulated, unit),
  one_visit = list(between(found_lower, found_upper) ~ log(load) + age, simulated, unit)
)
rows <- NULL
for (case in names(cases)) for (family in c("weibull", "lognormal", "loglogistic", "exponential")) {
  data <- cases[[case]][[2]]
  data$w <- if (case == "counts") data$count else 1
  fit <- survreg(cases[[case]][[1]], data, weights = w, dist = family,
                 control = survreg.control(rel.tolerance = 1e-12, maxiter = 100))
  b10 <- predict(fit, cases[[case]][[3]], type = "uquantile", p = 0.1, se.fit = TRUE)
  listed <- function(values) paste(signif(values, 8), collapse = " ")
  rows <- rbind(rows, data.frame(
    case, family, llf = round(fit$loglik[2], 7), coefficients = listed(coef(fit)),
    errors = listed(sqrt(diag(vcov(fit)))[seq_along(coef(fit))]),
    b10 = listed(exp(b10$fit + c(0, -1, 1) * qnorm(0.975) * b10$se.fit))
  ))
}
write.csv(rows, "survreg.csv", row.names = FALSE, quote = FALSE)
