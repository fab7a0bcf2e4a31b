# In Fig. 2, right, of arXiv:2304.06023, the shortcuts are not much faster than a quench. This deck
# compares them with the best protocol that a numerical search finds in the same range of stiffness.

initial: {stiffness: 0.5, speed: 0.5, diffusivity: 1, tumble_rate: 0.2}
target: {speed: 2}

protocols:
  quench: {type: quench}
  paper: {type: minimal_time, stiffness_range: [0, 0.568]}
  best:
    type: optimized
    minimize: time
    tolerance: 1e-3
    stiffness_range: [0, 0.568]
    speed_range: [0, 2.5]

time: {end: 14, every: 0.1}
