"""What a command works from: the options, config, elements and clock, or those of the demo."""
