"""A file per subcommand: parse, call, print. Heavy imports happen inside commands."""
