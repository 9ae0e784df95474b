# The Irish surplus in R, as lean as R allows: one matrix product and one quantile a river.
# Usage: Rscript irish.R DATA_FOLDER OUTPUT_FILE DRAWS
# It does less than Bradan: no history before the five years, no risk curves, no stored run.

arguments <- commandArgs(trailingOnly = TRUE)
draws <- as.integer(arguments[3])

read_table <- function(name, ...) {
  read.csv(file.path(arguments[1], paste0(name, ".csv")), colClasses = c("character", ...))
}
limits <- read_table("conservation_limits", "numeric")
rates <- read_table("exploitation_rates", "numeric", "numeric", "numeric")
rods <- read_table("rod_catch", "integer", "numeric", "numeric")
nets <- read_table("net_catch", "integer", "character", "numeric")

latest_five <- function(values, river) lapply(split(values, river)[limits$river], tail, 5)
caught <- latest_five(rods$killed + rods$released, rods$river)
netted <- latest_five(nets$fish, nets$river)
rates <- rates[match(limits$river, rates$river), ]

# By inversion. Indexing takes half the time of ifelse(), which works out both sides.
triangular <- function(n, low, mode, high) {
  u <- runif(n)
  x <- high - sqrt((1 - u) * ((high - low) * (high - mode)))
  left <- which(u < (mode - low) / (high - low))
  x[left] <- low + sqrt(u[left] * ((high - low) * (mode - low)))
  x
}

margin <- function(i) {
  raising <- 1 / triangular(5 * draws, rates$min[i], rates$likely[i], rates$max[i])
  dim(raising) <- c(draws, 5)
  quantile(raising %*% (caught[[i]] / 5), 0.25, names = FALSE) + mean(netted[[i]]) - limits$cl[i]
}

set.seed(1)
margins <- vapply(seq_len(nrow(limits)), margin, 0)
write.csv(data.frame(river = limits$river, margin = margins), arguments[2], row.names = FALSE)
