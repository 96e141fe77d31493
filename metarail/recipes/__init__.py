"""TOML recipes to validated components."""
