# The phase diagram of active Brownian particles in the plane, for `tumble steady`. It shows where
# the density has a dip at the trap's centre.

model: {type: abp}
initial: {stiffness: 0.5, speed: 5, diffusivity: 1, rotational_diffusivity: 0.2}

phase_diagram:
  points:
    - {kappa: 5, lambda: 1}
    - {kappa: 5, lambda: 6}
    - {kappa: 0.2, lambda: 1}
    - {kappa: 0.2, lambda: 6}
