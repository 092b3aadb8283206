"""One TOML file per scour equation; docs/architecture.md gives the format."""
