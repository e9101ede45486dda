"""Many runs of one problem: sweeps, their workers, and the folder that keeps them."""
