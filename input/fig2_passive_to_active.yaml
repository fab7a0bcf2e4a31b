# Fig. 2, right, of arXiv:2304.06023. Slow swimmers are sped up. They need time to swim outward, so
# the shortcuts gain much less over the quench than they do when slowing down.

initial: {stiffness: 0.5, speed: 0.5, diffusivity: 1, tumble_rate: 0.2}
target: {speed: 2}

protocols:
  quench: {type: quench}
  # The duration is 3.85 / (mu k), about the shortest for which the stiffness stays positive.
  smooth: {type: polynomial, duration: 7.7}
  fastest: {type: minimal_time, stiffness_range: smooth}

time: {end: 12, every: 0.1}
particles: {count: 1e6, seed: 1}
