"""The kernels' model of the ship above the water."""

from kernels.arrays import pack
from kernels.ship.windage import Windage
from seaward.model.particulars import Particulars


def windage_of(p: Particulars) -> Windage:
    return pack(
        Windage,
        length=p["length_overall_m"],
        beam=p["beam_m"],
        frontal_area=p["frontal_area_m2"],
        lateral_area=p["lateral_area_m2"],
        deck_lateral_area=p["deck_lateral_area_m2"],
        centre_x=p["lateral_centre_x_m"],
        centre_height=p["lateral_centre_height_m"],
        bridge_height=p["bridge_height_m"],
    )
