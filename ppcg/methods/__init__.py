"""The methods' settings, one file each. Heavy imports wait until a method runs."""
