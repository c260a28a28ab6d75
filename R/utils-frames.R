# Undoes a change when the function that asked for it ends.

# As on.exit(restore(), add = TRUE, after) would in `frame`.
on_exit_of <- function(frame, restore, after = TRUE) {
  do.call(on.exit, list(as.call(list(restore)), add = TRUE, after = after), envir = frame)
}
