# The active-particle task of NESTbench25 (arXiv:2506.15122). Passive particles in a trap start to
# swim, and their positions must reach the new steady state with the least work.

model: {type: abp, dimension: 2}
initial: {stiffness: 4, speed: 0, diffusivity: 1, rotational_diffusivity: 1}
target: {speed: 5}

protocols:
  best:
    type: optimized
    minimize: work
    duration: 0.44
    match: position
    tolerance: 3e-3
    pieces: 160
    stiffness_range: [1, 7]
    speed_range: [0, 11]

time: {end: 0.5, every: 0.01}
