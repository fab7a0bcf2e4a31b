# Fig. 1 of arXiv:2304.06023, for `tumble steady`. It shows where steady states have a peak at the
# trap's centre (passive-like) and where they have a dip (active-like), with densities of both
# kinds.

initial: {stiffness: 1, speed: 3, diffusivity: 1, tumble_rate: 0.5}

phase_diagram:
  kappa: {from: 0.1, to: 10, count: 300, spacing: log}  # mu k / gamma
  lambda: {from: 0.5, to: 10, count: 300, spacing: log} # v / sqrt(mu k D)
  points:                                               # our choice, as the paper gives no values
    - {kappa: 5, lambda: 0.8}
    - {kappa: 5, lambda: 1.14} # near the boundary
    - {kappa: 5, lambda: 2.5}
    - {kappa: 5, lambda: 7}
    - {kappa: 0.2, lambda: 7}
    - {kappa: 0.5, lambda: 7} # near the boundary
    - {kappa: 1, lambda: 7}
    - {kappa: 2, lambda: 7}
