"""DXF drawings: their curves, and the loops or the frame that those make."""
