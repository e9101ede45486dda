"""From a design to a part: 0/1 finishing, outline, checks and export."""
