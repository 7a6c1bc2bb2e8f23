"""The Blocks that state each method's mathematics. Nothing here solves."""
