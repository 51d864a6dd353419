# @package _global_
# One ship's power and fuel by speed, wind and waves, with and without its devices.
study: performance
performance:
  speeds_kn: null # by default 80% and 100% of the design speed
  angle_step_deg: 15
  wave_offsets_deg: [0]
  # The six of Sogihara, Kume and Tsujimoto. Setting wind_speeds_m_s replaces them.
  sea_states:
    - {wind_speed_m_s: 4.4, wave_height_m: 1.25, wave_period_s: 4.3}
    - {wind_speed_m_s: 6.9, wave_height_m: 2.0, wave_period_s: 5.5}
    - {wind_speed_m_s: 9.8, wave_height_m: 3.0, wave_period_s: 6.7}
    - {wind_speed_m_s: 12.6, wave_height_m: 4.0, wave_period_s: 7.7}
    - {wind_speed_m_s: 15.7, wave_height_m: 5.5, wave_period_s: 9.1}
    - {wind_speed_m_s: 19.0, wave_height_m: 7.0, wave_period_s: 10.2}
