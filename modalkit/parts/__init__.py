"""From a design to a part: finishing, design for a stroke, the outline and its checks."""
