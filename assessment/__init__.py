"""What follows from the answers."""

VERSION = "0.1.0"
