# Run-and-tumble particles in a narrow channel: the paper's model.
# The four decks here have the same rate of turning, 0.2, and the same protocol, that of Fig. 2,
# left, of arXiv:2304.06023. It carries every swimmer exactly to its own target.

model: {type: rtp}
initial: {stiffness: 0.5, speed: 5, diffusivity: 1, tumble_rate: 0.2}
target: {speed: 0.5}

protocols:
  quench: {type: quench}
  smooth: {type: polynomial, duration: 3.4}

time: {end: 6, every: 0.05}
particles: {count: 1e6, heat: true}
