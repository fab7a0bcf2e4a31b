# Run-and-tumble particles in a narrow channel: the paper's model.
# The four run decks in this folder share a reorientation rate of 0.2 and the protocol of Fig. 2,
# left, of arXiv:2304.06023. That protocol carries each swimmer exactly to its own target.

model: {type: rtp}
initial: {stiffness: 0.5, speed: 5, diffusivity: 1, tumble_rate: 0.2}
target: {speed: 0.5}

protocols:
  quench: {type: quench}
  smooth: {type: polynomial, duration: 3.4}

time: {end: 6, every: 0.05}
particles: {count: 1e6, heat: true}
