"""What is to be designed: beams, supports, active DoFs and desired modes.

With the paper open, read these in their order. The other files check and convert input.

planar_beam
    One beam's stiffness, Kₑ = BₑᵀBₑ. `space_beam` is the same in space.
lattices
    The paper's grid of nodes and beams. `fitting` makes one for any outline.
structure
    All beams together: K(x) = Σ xₑ Kₑ.
selection
    Which DoFs are fixed, and which are active.
modes
    The desired modes Φ̄.
problem
    All of that in one object.
"""
