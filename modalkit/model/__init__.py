"""What the user describes: beams, supports, active DoFs and desired modes."""
