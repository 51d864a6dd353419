"""The peer's side of balance.py: work as JSON on stdin, seconds on stdout."""

import json
import sys
import time

import numpy as np
from ship_model_lib.added_resistance import AddedResistanceBySNNM, AddedResistanceWindITTC
from ship_model_lib.calm_water_resistance import CalmWaterResistanceBySpeedResistanceCurve
from ship_model_lib.operation_profile_structure import Weather
from ship_model_lib.propulsor import PropulsorDataBseries, WakeFractionThrustDeductionFactorPoint
from ship_model_lib.ship_dimensions import ShipDimensionsAddedResistance
from ship_model_lib.ship_model import ShipModel
from ship_model_lib.types import ShipType

work = json.load(sys.stdin)
p = work["particulars"]
ship = ShipModel(
    calm_water_resistance=CalmWaterResistanceBySpeedResistanceCurve(
        speed_ref_kn=np.array(work["speeds_kn"]), resistance_ref_k_n=np.array(work["resistance_kn"])
    ),
    added_resistance_wave=AddedResistanceBySNNM(
        ship_dimension=ShipDimensionsAddedResistance(
            b_beam_m=p["beam_m"],
            lpp_length_between_perpendiculars_m=p["length_m"],
            cb_block_coefficient=p["block_coefficient"],
            ta_draft_aft_m=p["draught_m"],
            tf_draft_forward_m=p["draught_m"],
        ),
        length_of_entrance=p["entrance_length_m"],
        length_of_run=p["run_length_m"],
    ),
    added_resistance_wind=AddedResistanceWindITTC(
        ship_type=ShipType.bulk_capesize, transverse_area_m2=p["frontal_area_m2"]
    ),
    propulsor=PropulsorDataBseries(
        pd_pitch_diameter_ratio=p["pitch_ratio"],
        ear_blade_area_ratio=p["blade_area_ratio"],
        dp_diameter_propeller_m=p["propeller_diameter_m"],
        z_blade_number=int(p["propeller_blades"]),
        wake_thrust_reduction=[
            WakeFractionThrustDeductionFactorPoint(
                wake_fraction_factor=p["wake_fraction"],
                thrust_deduction_factor=p["thrust_deduction"],
                vessel_speed_kn=knots,
            )
            for knots in (4, 11, 18)
        ],
    ),
)

start = time.perf_counter()
for speed, wind, angle, height, period, wave_angle in work["states"]:
    weather = Weather(
        significant_wave_height_m=height,
        mean_wave_period_s=period,
        wave_direction_deg=np.degrees(wave_angle),
        wind_speed_m_per_s=wind,
        wind_direction_deg=np.degrees(angle),
    )
    ship.get_ship_performance_data_from_speed(
        vessel_speed_kn=speed * 3600 / 1852, weather=weather, heading_deg=0.0
    )
print(time.perf_counter() - start)
