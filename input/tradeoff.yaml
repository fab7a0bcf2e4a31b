# A sweep: the trade-off between work and duration for each kind of shortcut, on the transition of
# Fig. 2, left. At each duration minimal_time may use the polynomial's range of stiffness.

initial: {stiffness: 0.5, speed: 5, diffusivity: 1, tumble_rate: 0.2}
target: {speed: 0.5}

protocols:
  polynomial: {type: polynomial, duration: 3.4}
  minimal_work: {type: minimal_work, duration: 3.4}
  minimal_time: {type: minimal_time, stiffness_range: polynomial}

sweep:
  protocols.*.duration: {from: 1, to: 20, count: 10, spacing: log} # in each protocol that has one

time: {every: 1}
particles: {count: 1e5}
