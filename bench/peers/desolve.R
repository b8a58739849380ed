# Times deSolve on one problem. Arguments: sirs LIBRARY, or seir DATA_FOLDER; then the tolerances.
# Prints a line for each method and tolerance: method, tolerance, seconds, and the solution row by row without its start.
suppressMessages(library(deSolve))
args <- commandArgs(trailingOnly = TRUE)

if (args[1] == "sirs") {
  dyn.load(args[2])
  solve <- function(method, interpol, rtol) dede(c(5, 1, 0.5), c(0, 100), "rates", NULL, method = method, dllname = "sirs", initfunc = NULL,
                                       rtol = rtol, atol = rtol / 100, hmax = 5, control = list(mxhist = 1000, interpol = interpol))
} else {
  M <- as.matrix(read.csv(file.path(args[2], "japan-contacts-85.csv"), header = FALSE))
  N <- read.csv(file.path(args[2], "japan-ages-85.csv"), header = FALSE)[[2]]
  q <- 0.05; epsilon <- 0.5; gamma <- 0.25; mu <- 1 / (80 * 365); tau <- 2
  contacts <- unname(q * sweep(M, 2, N, "/"))
  s <- 1:85; e <- 86:170; i <- 171:255
  seeded <- ifelse(s == 31, 100, 0)
  rates <- function(t, y, parameters) {
    infections <- drop(contacts %*% (if (t > tau) lagvalue(t - tau, i) else seeded)) * y[s]
    list(c(mu * N - infections - mu * y[s], infections - (mu + epsilon) * y[e], epsilon * y[e] - (mu + gamma) * y[i]))
  }
  solve <- function(method, interpol, rtol) dede(c(N - seeded, rep(0, 85), seeded), 0:365, rates, NULL, method = method,
                                       rtol = rtol, atol = rtol / 1000, control = list(mxhist = 1000, interpol = interpol))
}

# The past is interpolated by cubics (1) or by the method's own polynomials (2).
for (method in c("lsoda", "adams")) for (interpol in 1:2) {
  for (rtol in as.numeric(args[-(1:2)])) {
    timed <- function(count) { start <- Sys.time(); for (k in seq_len(count)) solve(method, interpol, rtol); as.numeric(Sys.time() - start, units = "secs") / count }
    result <- solve(method, interpol, rtol)
    count <- ceiling(0.1 / timed(2))
    seconds <- median(replicate(7, timed(count)))
    cat(paste0(method, "/", interpol), rtol, seconds, sprintf("%.17g", t(result[-1, -1, drop = FALSE])), "\n")
  }
}
