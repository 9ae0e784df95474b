# Reads views whole, as R would behind a firewall. Run by check_r.py.
#
# The argument is a CSV file with a row for each view of each database, and the rows and columns
# that Bradan finds in it. Prints each that R cannot read, or reads otherwise, and then fails.

expected <- read.csv(commandArgs(trailingOnly = TRUE)[1], fileEncoding = "UTF-8")
no_extensions <- list(
  autoinstall_known_extensions = "false",
  autoload_known_extensions = "false",
  extension_directory = tempfile()
)

fault_in <- function(connection, view) {
  tryCatch({
    found <- DBI::dbReadTable(connection, view$name, check.names = FALSE)
    if (nrow(found) != view$rows) stop(nrow(found), " rows, and not ", view$rows)
    if (paste(names(found), collapse = " ") != view$columns) stop("other columns")
    NULL
  }, error = function(error) paste0(view$database, ", ", view$name, ": ", conditionMessage(error)))
}

faults <- character()
for (views in split(expected, expected$database)) {
  driver <- duckdb::duckdb(views$database[1], read_only = TRUE, config = no_extensions)
  connection <- DBI::dbConnect(driver)
  for (view in split(views, views$name)) faults <- c(faults, fault_in(connection, view))
  DBI::dbDisconnect(connection, shutdown = TRUE)
}

writeLines(faults)
cat(R.version.string, "with duckdb", format(packageVersion("duckdb")), "read",
    nrow(expected) - length(faults), "of", nrow(expected), "views.\n")
quit(status = as.integer(length(faults) > 0))
