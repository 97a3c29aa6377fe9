"""What all background work shares. A job's database row is the truth about it; the queue only carries a hint."""
