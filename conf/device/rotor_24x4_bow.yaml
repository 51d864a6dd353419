# One 24 m by 4 m rotor near the bow, as Sogihara, Kume and Tsujimoto fit, trimmed for least fuel.
kind: rotor
height_m: 24
diameter_m: 4
endplate_diameter_m: 6.4
x_ratio: 0.45
y_m: 0
