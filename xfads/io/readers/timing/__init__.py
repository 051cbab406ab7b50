"""From times to bins, alike for every format."""
