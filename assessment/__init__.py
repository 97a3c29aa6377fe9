"""What follows from the answers."""

VERSION = "0.2.0.dev1"
