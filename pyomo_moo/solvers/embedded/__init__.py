"""Ipopt and Bonmin in this process, through CasADi. Importing the package itself loads neither CasADi nor numpy."""
