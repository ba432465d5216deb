# How well each recipe for a propensity score balances a study, and how many pairs it keeps:
#   Rscript benches/peers/recipes.R target/release/mousehole
# It needs the R package MatchIt.

library(MatchIt)
binary <- commandArgs(trailingOnly = TRUE)[1]
recipes <- c("--penalty 0.2sd", "--caliper 0.2sd --allow-partial", "--full")

# The figures of one matching. `after` has the score's standardized difference, then the others'.
figures <- function(study, weights, after) {
  treated <- study$treat == 1
  means <- sapply(list(treated, !treated), function(rows) weighted.mean(study$outcome[rows], weights[rows]))
  c(treated = sum(weights[treated] > 0), score = abs(after[1]), largest = max(abs(after[-1])), effect = means[1] - means[2])
}

by_mousehole <- function(study, recipe) {
  files <- replicate(3, tempfile(fileext = ".csv"))
  write.csv(cbind(id = seq_len(nrow(study)), study), files[1], row.names = FALSE)
  arguments <- c("solve --logit --by treat --position pscore --table", files[1], "--matched", files[2], "--balance", files[3])
  stopifnot(system2(binary, c(arguments, recipe), stdout = FALSE, stderr = FALSE) == 0)
  matched <- read.csv(files[2])
  balance <- subset(read.csv(files[3]), variable != "outcome")
  figures(study, matched$match_weight[order(matched$id)], balance$smd_after[order(balance$variable != "pscore")])
}

by_matchit <- function(study) {
  covariates <- setdiff(names(study), c("treat", "outcome", "pscore"))
  matching <- matchit(reformulate(c("pscore", covariates), "treat"), study, distance = qlogis(study$pscore), caliper = 0.2)
  figures(study, matching$weights, unname(summary(matching, pair.dist = FALSE)$sum.matched[-1, "Std. Mean Diff."]))
}

compare <- function(name, studies) {
  rounds <- lapply(studies, function(study) {
    study$pscore <- unname(fitted(glm(treat ~ . - outcome, binomial, study)))
    rbind(t(sapply(recipes, by_mousehole, study = study)), "MatchIt nearest, caliper 0.2" = by_matchit(study))
  })
  mean <- Reduce(`+`, rounds) / length(rounds)
  cat(sprintf("| %s | %s | %.0f | %.3f | %.3f | %.3f |\n", name, rownames(mean), mean[, 1], mean[, 2], mean[, 3], mean[, 4]), sep = "")
}

# About a quarter are treated, and the treatment's true effect is 1.
cohort <- function(people) {
  x <- matrix(rnorm(5 * people), people, dimnames = list(NULL, paste0("x", 1:5)))
  risk <- drop(x %*% c(0.6, 0.5, 0.4, 0.3, 0.2))
  treat <- rbinom(people, 1, plogis(risk - 1.3))
  data.frame(treat, x, outcome = treat + 2 * risk + rnorm(people))
}

cat("| data | recipe | treated with a match | score's difference | largest other | effect |\n")
compare("Lalonde", list(transform(lalonde, outcome = re78, re78 = NULL)))
set.seed(1)
compare("50 cohorts of 4000", replicate(50, cohort(4000), simplify = FALSE))
