"""What every layer leans on: errors, safe writes, text, limits, versions and loading by name."""
