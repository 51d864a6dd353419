"""A ship's identity, her age and the fuel that she has reported."""

import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from seaward.core.errors import quote_value
from seaward.inputs.notation import ordinary
from seaward.inputs.spec import NonNegative, Positive, Spec

_IMO = re.compile(
    r"(?:imo\W*(?:no\W*)?)?(\d)[ ,.']?(\d{3})[ ,.']?(\d{3})(?:[.,]0+)?", re.IGNORECASE
)
_YEAR = re.compile(r"(?<!\d)(?:1[ ,.']?9|2[ ,.']?0)\d\d(?!\d)")


def imo_number(value: Any) -> str:
    """Return the seven digits of `IMO 9386512` or `9386512.0`. Raises `ValueError`."""
    if isinstance(value, ValueError):
        raise value
    if not (match := _IMO.fullmatch(ordinary(str(value)[:40]))):
        raise ValueError(f"expected an IMO number of seven digits, got {quote_value(value)}")
    return "".join(match.groups())


def year_built(value: Any) -> Any:
    """Return the year in `2012`, `Mar 2012`, `2012-03-15` or `2012 Japan`."""
    if not isinstance(value, str):
        return value
    if len(years := _YEAR.findall(ordinary(value[:80]))) != 1:
        raise ValueError(f"expected one year of four digits, got {quote_value(value)}")
    return int(re.sub(r"\D", "", years[0]))


class ShipHistory(Spec):
    """Which ship she is, how old she is, and what she has burnt."""

    imo: Annotated[str, BeforeValidator(imo_number)] | None = Field(
        None, description="IMO number. Rows of a fleet table that share one are one ship's trades."
    )
    built: Annotated[int, BeforeValidator(year_built), Field(ge=1900, le=2100)] | None = Field(
        None,
        description="Year of delivery. It sets her EEDI phase and the years that a retrofit has "
        "left to earn. She is taken as new if it is left out.",
    )
    logged_fuel_t: Positive | None = Field(
        None,
        description="All the fuel that she reported for one year, at sea and in port. With "
        "`logged_distance_nm`, the fleet study scales her fuel to it.",
    )
    logged_distance_nm: Positive | None = Field(
        None, description="Distance sailed while burning `logged_fuel_t`."
    )
    logged_port_fuel_t: NonNegative | None = Field(
        None,
        description="The part of `logged_fuel_t` that was burnt at berth. If it is left out, the "
        "model's share is assumed.",
    )
    logged_hours_at_sea: Positive | None = Field(
        None,
        description="Time taken to sail `logged_distance_nm` [h]. It gives her service speed if "
        "the fleet table has none.",
    )
    logged_with_devices: bool | None = Field(
        None,
        description="Whether her wind devices were already fitted in the logged year. By default "
        "they are a retrofit that is yet to come.",
    )

    @model_validator(mode="after")
    def _log_is_whole(self) -> Self:
        given = [key for key, value in vars(self).items() if value and key.startswith("logged_")]
        for key in ("logged_fuel_t", "logged_distance_nm"):
            if key not in given and (others := set(given) - {"logged_with_devices"}):
                raise ValueError(f"{key}: a value is needed with {min(others)}")
        if self.logged_fuel_t and (self.logged_port_fuel_t or 0) >= self.logged_fuel_t:
            raise ValueError("logged_port_fuel_t: expected less than logged_fuel_t")
        return self
