"""Finding x: one stepper, and the methods that it drives."""
