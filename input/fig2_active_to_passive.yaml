# Fig. 2, left, of arXiv:2304.06023: fast swimmers, piled up at the trap's walls, are slowed until
# they gather at its centre. The quench takes about 12 to settle; the shortcuts arrive exactly.

initial: {stiffness: 0.5, speed: 5, diffusivity: 1, tumble_rate: 0.2}
target: {speed: 0.5}

protocols:
  quench: {type: quench}
  # 1.7 / (mu k), about the shortest in which the stiffness stays positive.
  smooth: {type: polynomial, duration: 3.4}
  # Bang-bang between the least and the greatest stiffness of `smooth`.
  fastest: {type: minimal_time, stiffness_range: smooth}

time: {end: 12, every: 0.1}
particles: {count: 1e6, seed: 1}
