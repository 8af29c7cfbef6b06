"""What every reader of users' files shares: text, cells, numbers and limits. It knows no kind of problem."""
