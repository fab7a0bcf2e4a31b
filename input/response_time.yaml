# Does a shortcut survive slow apparatus? All controls lag behind the command, to first order.

initial: {stiffness: 0.5, speed: 5, diffusivity: 1, tumble_rate: 0.2}
target: {speed: 0.5}

protocols:
  ideal: &smooth {type: polynomial, duration: 3.4}
  quick: {<<: *smooth, response_time: 0.03}
  slow: {<<: *smooth, response_time: 0.3}

time: {end: 12, every: 0.1}
particles: {count: 2e5}
