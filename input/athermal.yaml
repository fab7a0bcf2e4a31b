# The athermal limit, D = 0. The density ends at sharp edges, where it is singular because
# gamma / (2 mu k) = 0.2 is below 1.

initial: {stiffness: 0.5, speed: 5, diffusivity: 0, tumble_rate: 0.2}
target: {speed: 2}

protocols:
  quench: {type: quench}
  smooth: {type: polynomial, duration: 2.5}
  cheapest: {type: minimal_work, duration: 2.5}            # the speed falls linearly
  fastest: {type: minimal_time, stiffness_range: [0, 1.2]} # the stiffness stays at 1.2

time: {end: 6, every: 0.05}
