# MatchIt and optmatch beside mousehole, for 1:1 and for full matching on a propensity score:
#   Rscript benches/peers/matchit.R target/release/mousehole
# It needs the R packages MatchIt and optmatch.

library(MatchIt)
options(optmatch_max_problem_size = Inf)
binary <- commandArgs(trailingOnly = TRUE)[1]

# The median time of several runs, and the total that they give.
timed <- function(rounds, total) {
  seconds <- numeric(rounds)
  for (round in seq_len(rounds)) seconds[round] <- system.time(result <- total())[["elapsed"]]
  c(total = result, ms = 1000 * median(seconds))
}

compare <- function(name, study) {
  file <- tempfile(fileext = ".csv")
  write.csv(study, file, row.names = FALSE)
  by_matchit <- function(method) {
    pairs <- matchit(treat ~ 1, study, method = method, distance = study$pscore)$match.matrix
    sum(abs(study[rownames(pairs), "pscore"] - study[pairs[, 1], "pscore"]))
  }
  by_mousehole <- function(...) {
    arguments <- c("solve", "--table", file, "--by", "treat", "--matched", tempfile(), ...)
    as.numeric(system2(binary, arguments, stdout = TRUE, stderr = FALSE))
  }
  by_fullmatch <- function(tolerance) {
    distances <- optmatch::match_on(treat ~ pscore, data = study, method = "euclidean")
    sets <- split(study, optmatch::fullmatch(distances, data = study, tol = tolerance))
    sum(sapply(sets, function(set) with(set, sum(abs(outer(pscore[treat == 1], pscore[treat == 0], "-"))))))
  }
  figures <- rbind(
    mousehole = timed(11, by_mousehole),
    nearest = timed(11, function() by_matchit("nearest")),
    optimal = timed(3, function() by_matchit("optimal")),
    "mousehole --full" = timed(11, function() by_mousehole("--full")),
    fullmatch = timed(3, function() by_fullmatch(1e-3)),
    "fullmatch, tol 1e-9" = timed(3, function() by_fullmatch(1e-9))
  )
  stopifnot(abs(figures["mousehole --full", 1] / figures["fullmatch, tol 1e-9", 1] - 1) < 1e-5)
  cat(sprintf("| %s | %s | %.6f | %.0f |\n", name, rownames(figures), figures[, 1], figures[, 2]), sep = "")
}

cat("| data | solver | total | ms |\n")
model <- glm(treat ~ age + educ + race + married + nodegree + re74 + re75, binomial, lalonde)
compare("Lalonde", data.frame(treat = lalonde$treat, pscore = unname(fitted(model))))

set.seed(1)
treat <- rep(1:0, c(1000, 3000))
compare("1000 and 3000", data.frame(treat, pscore = plogis(rnorm(4000, mean = treat - 1))))
