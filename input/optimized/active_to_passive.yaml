# The transition of Fig. 2, left, of arXiv:2304.06023. This deck compares the paper's fastest and
# cheapest shortcuts with the best protocols that a numerical search finds in the same ranges.

initial: {stiffness: 0.5, speed: 5, diffusivity: 1, tumble_rate: 0.2}
target: {speed: 0.5}

x-ranges: &ranges {stiffness_range: [0, 1.843], speed_range: [0, 5]}

protocols:
  paper_fastest: {type: minimal_time, stiffness_range: [0, 1.843]}
  best: {type: optimized, minimize: time, <<: *ranges}
  paper_cheapest: {type: minimal_work, duration: 3.4, stiffness_range: [0, 1.843]}
  cheap: {type: optimized, minimize: work, duration: 3.4, <<: *ranges}

time: {end: 5, every: 0.05}
