"""What each method adds to a report."""
