"""Ready-made scenarios. Each is only a TOML file."""
