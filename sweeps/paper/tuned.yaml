# What the `tune` profile found. `python -m reproduce --publish` writes this file.
