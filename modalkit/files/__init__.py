"""Problem, design and part files, and the tables and drawings that a problem may name."""
