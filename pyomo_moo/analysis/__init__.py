"""What solving tells about a model: ranges, efficiency and trade-offs."""
