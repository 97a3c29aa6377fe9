"""Each change of state is one function here, shared by pages, the API and commands."""
