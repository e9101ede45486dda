"""Tables of numbers: CSV files and airfoils, as people and programs write them."""
