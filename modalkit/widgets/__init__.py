"""Live panels for Jupyter: state and wiring, no mechanics."""
