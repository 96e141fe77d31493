"""Studies: comparing recipes, tuning them, and spreading runs over processes or a cluster."""
