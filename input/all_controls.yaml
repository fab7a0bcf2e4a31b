# An exact shortcut that goes beyond the paper: all four controls change, including the temperature.
# This works between any two states with the same mobility * stiffness / tumble_rate, here 2.5.

initial: {stiffness: 0.5, speed: 4, diffusivity: 1, tumble_rate: 0.2}
target: {stiffness: 0.75, speed: 2, diffusivity: 2.5, tumble_rate: 0.3}

protocols:
  quench: {type: quench}
  smooth: {type: polynomial, duration: 2.5}

time: {end: 8, every: 0.1}
