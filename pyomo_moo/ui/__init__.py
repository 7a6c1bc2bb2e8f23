"""The command line, the terminal dialogue, the plots and the explorer."""
