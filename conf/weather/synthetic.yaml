# A made-up ocean of wind belts and travelling lows, from the run's seed. Not for decisions.
file: synthetic://${seed}
start: null
end: null
