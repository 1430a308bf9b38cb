"""The scenario: its schema, and how it is read, overridden, validated and written as TOML."""
