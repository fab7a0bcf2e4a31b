# Fig. 2, left, of arXiv:2304.06023. Fast swimmers, which pile up far from the trap's centre, are
# slowed until they gather at the centre. After a quench they take a time of about 12 to settle. The
# shortcuts reach the target exactly.

initial: {stiffness: 0.5, speed: 5, diffusivity: 1, tumble_rate: 0.2}
target: {speed: 0.5}

protocols:
  quench: {type: quench}
  # The duration is 1.7 / (mu k), about the shortest for which the stiffness stays positive.
  smooth: {type: polynomial, duration: 3.4}
  # The stiffness switches once, from the greatest to the least value that `smooth` uses.
  fastest: {type: minimal_time, stiffness_range: smooth}

time: {end: 12, every: 0.1}
particles: {count: 1e6, seed: 1}
