"""The subcommands of `riskpanel`."""
