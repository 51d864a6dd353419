# Sample the fleet's savings over the ranges that published models span.
samples: 64
rotor_lift: [0.62, 1.0] # 7.1 to 11.5 at a spin ratio of 4, where the default polar has 11.45
rotor_drag: [0.64, 1.14] # 2.2 to 4.0, where it has 3.49
hull_side_force: [0.3, 1.15] # Tillig and Ringsberg's to Kijima's, over Yoshimura's, at 4° of leeway
wind_exponent: [0.11, 0.27]
