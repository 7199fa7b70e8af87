"""What `tacbot solve` does: a function for each problem, and the files that state one."""
