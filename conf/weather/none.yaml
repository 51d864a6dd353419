# No gridded weather, so the IMO wind matrix stands in, until weather.file is set.
file: null
start: null
end: null
