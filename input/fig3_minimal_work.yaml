# Fig. 3 of arXiv:2304.06023: the cheapest shortcut, and the fastest one in the same range of
# stiffness. The paper gives no parameters, so we chose some that come near its ratios of durations
# and works.

initial: {stiffness: 1, speed: 1, diffusivity: 1, tumble_rate: 1}
target: {speed: 0.5}

protocols:
  cheapest: {type: minimal_work, duration: 1.7}
  fastest: {type: minimal_time, stiffness_range: cheapest}

time: {end: 2.5, every: 0.025}
