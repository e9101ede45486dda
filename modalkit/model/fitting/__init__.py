"""Grids that are fitted to an outline and to the regions in it. Begin with `grid`."""
