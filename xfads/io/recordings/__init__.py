"""Public recordings: fetching them, and cutting them into trials."""
