"""The search for layouts: starts from rigid-body kinematics, improved by exact trials.

In this package a point of the plane is a complex number x + iy, measured from the middle of the
room. A turn by θ then moves the point z by iθz, and mirrors and quarter turns are exact.
"""
