# Uses the extension from R: Rscript hosts.R EXTENSION SAMPLE.sql
library(DBI)
args <- commandArgs(trailingOnly = TRUE)
db <- dbConnect(RSQLite::SQLite(), ":memory:")
for (again in 1:2) invisible(dbGetQuery(db, "SELECT load_extension(?)", params = list(args[1])))
for (statement in strsplit(paste(readLines(args[2]), collapse = "\n"), ";\n", fixed = TRUE)[[1]]) invisible(dbExecute(db, statement))
error_of <- function(sql) tryCatch({ dbGetQuery(db, sql); "" }, error = conditionMessage)

values <- dbGetQuery(db, "SELECT bid, gpv_value(bid, n) AS value, true_value FROM bids")
stopifnot(nrow(values) == 10500, all(values$value >= values$bid), median(abs(values$value / values$true_value - 1)) < 0.02)

# A data frame of R's own: counts are doubles, NA is NULL and a factor is text.
set.seed(1)
frame <- data.frame(auction = rep(1:2000, each = 2), n = 2, bid = c(NA, runif(3999) / 2), kind = factor(rep(c("a", "b"), each = 2000)))
dbWriteTable(db, "frame", frame)
invisible(dbGetQuery(db, "SELECT model_save('m', gpv_fit(bid, n, 'auction', auction, 'i.kind', kind, 'boot', 39)) FROM frame"))
summary <- dbGetQuery(db, "SELECT name, value, lower, upper FROM model_summary(?) WHERE n IS NULL", params = list("m"))
row <- function(name) summary[summary$name == name, ]
stopifnot(row("skipped")$value == 1, abs(row("median_value")$value - 0.5) < 0.03, row("median_value")$lower < row("median_value")$upper)
stopifnot(grepl("did you mean 'boot'", error_of("SELECT gpv_fit(bid, n, 'bot', 9) FROM frame")))

forked <- parallel::mclapply(1:2, function(i) error_of("SELECT gpv_value(100, 3)"), mc.cores = 2)
stopifnot(all(grepl("forked", unlist(forked))), error_of("SELECT gpv_value(100, 3)") == "")
dbDisconnect(db)
cat("passed\n")
