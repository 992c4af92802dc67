"""Find the best maximum of a criterion, and say what kind it is."""
