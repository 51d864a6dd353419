"""What a fleet's report and the terminal say first."""

from typing import Any, NamedTuple

import pandas as pd

from seaward.core.formatting import short
from seaward.studies.assessment.service import fuel_in_words, with_ranges_in_words
from seaward.studies.assessment.ships import NO_DEVICES

_SHOWN = {  # heading and decimal places
    "name": ("Ship", 0),
    "built": ("Built", 0),
    "attained_eedi_no_wind": ("EEDI, no wind", 2),
    "attained_eedi": ("EEDI, wind", 2),
    "required_eedi": ("EEDI, limit", 2),
    "attained_eexi_no_wind": ("EEXI, no wind", 2),
    "attained_eexi": ("EEXI, wind", 2),
    "required_eexi": ("EEXI, limit", 2),
    "cii_rating_no_wind": ("CII, no wind", 0),
    "cii_range": ("CII, range", 0),
    "cii_rating": ("CII, wind", 0),
    "fuel_t_no_wind": ("Fuel, t/yr", 0),
    "fuel_range": ("Range, t/yr", 0),
    "fuel_factor": ("Scaled to log by", 2),
    "fuel_saving_t": ("Saved, t/yr", 0),
    "saving_pct": ("Saved, %", 1),
    "saving_pct_p10": ("P10, %", 1),
    "saving_pct_p90": ("P90, %", 1),
}
_MONEY = {  # which is shown only with prices, and with devices or options
    "payback_years": ("Payback, years", 1),
    "npv": ("NPV", 0),
    "best_option": ("Best option", 0),
    "best_option_payback_years": ("Its payback, years", 1),
    "best_option_npv": ("Its NPV", 0),
}
_SHOWN |= _MONEY
_SAMPLED: tuple[str, ...] = ("fuel_saving_t", "co2_saving_t", "saving_pct", "payback_years", "npv")
_SAMPLED += ("best_option_payback_years", "best_option_npv")


class FrontPage(NamedTuple):
    headline: str
    key_figures: list[tuple[str, str]]
    shown: pd.DataFrame
    places: dict[str, int]


def leading_index(table: pd.DataFrame, year: int) -> str:
    """Choose "eexi" if any ship is known to be in service already, and otherwise "eedi"."""
    return "eexi" if (table["built"] <= year).any() else "eedi"


def has_devices(table: pd.DataFrame) -> bool:
    return bool((table["devices"] != NO_DEVICES).any())


def _shown(
    table: pd.DataFrame, total: dict[str, Any], index: str
) -> tuple[pd.DataFrame, dict[str, int]]:
    hidden = ["eedi"] if index == "eexi" else ["eexi", "cii", "built"]
    hidden += ["_p10", "_p90"] * bool(table["saving_pct_p10"].isna().all())
    hidden += ["fuel_factor"] * bool((table["fuel_factor"] == 1).all())
    hidden += ["best_option_"] * has_devices(table)  # there is no room for both sets of money
    hidden += ["_range"] * ("main_fuel_t" not in table)
    columns = {key: how for key, how in _SHOWN.items() if not any(word in key for word in hidden)}
    for key in columns.keys() & _MONEY:
        if key not in table or table[key].isna().all() or (key == "npv" and not has_devices(table)):
            del columns[key]
    if not has_devices(table):
        columns = {
            key: (heading.removesuffix(", no wind"), places)
            for key, (heading, places) in columns.items()
            if not heading.endswith(", wind") and "saving" not in key
        }
    whole = pd.DataFrame([total | {"name": "Whole fleet"}])
    rows = with_ranges_in_words(pd.concat([table, whole], ignore_index=True))
    return rows[list(columns)].rename(columns=lambda key: columns[key][0]), dict(columns.values())


def _at_medians(
    table: pd.DataFrame, total: dict[str, Any], spreads: dict[str, Any]
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Where inputs were sampled, the savings and the money that are shown are the medians."""
    medians = {key: table[p50] for key in _SAMPLED if (p50 := f"{key}_inputs_p50") in table}
    of_total = {key: spreads[key]["p50"] for key in _SAMPLED if key in spreads}
    return table.assign(**medians), total | of_total


def _value(total: dict[str, Any], spreads: dict[str, Any], currency: str) -> str:
    words = f"{total['npv'] / 1e6:,.2f}M {currency}"
    if found := spreads.get("npv"):
        words += f" (P10 {short(found['p10'])}, P90 {short(found['p90'])})"
    return words


def _best_options(table: pd.DataFrame) -> str:
    counts = table["best_option"].replace(NO_DEVICES, "doing nothing").value_counts()
    best = [f"{name} for {n} ship{'s' * (n > 1)}" for name, n in counts.items()]
    return f"The best option is {'; '.join(best[:3])}{'; and others' * (len(best) > 3)}."


def front_page(table: pd.DataFrame, document: dict[str, Any]) -> FrontPage:
    spreads = document.get("uncertainty", {}).get("total", {})
    table, total = _at_medians(table, document["total"], spreads)
    year, fitted = document["year"], has_devices(table)
    index, on_trial = leading_index(table, year), document["service"] == "trial"
    # For each test: what passing it is called, and the ships that pass, without wind, and in all.
    tests = [
        (
            f"meet their required {index.upper()}",
            f"Meet their {index.upper()}",
            f"ships_meeting_{index}",
            total[f"ships_with_required_{index}"],
        )
    ]
    if index == "eexi" and (rated := total["ships_with_cii_rating"]):
        tests.append(
            (
                f"have a CII of A to C in {year}",
                f"CII A to C in {year}",
                "ships_rated_a_to_c",
                rated,
            )
        )
    if fitted:
        words = [
            "Wind saves this fleet {fuel_saving_t:,.0f} t of fuel a year ({saving_pct:.1f}%) and "
            "{co2_saving_t:,.0f} t of CO2.".format(**total)
        ]
        if saved := spreads.get("saving_pct"):
            spread = (
                "That is the median over the stated ranges, from {p10:.1f}% (P10) to {p90:.1f}%"
            )
            driver = f"; {saved['driver']} drives the spread" if saved["driver"] else ""
            words.append(f"{spread.format(**saved)} (P90){driver}.")
        tiles = [
            ("Fuel saved a year", f"{total['fuel_saving_t']:,.0f} t"),
            ("Share of the fuel", f"{total['saving_pct']:.1f}%"),
            ("CO2 saved a year", f"{total['co2_saving_t']:,.0f} t"),
        ]
    else:
        burns = "This fleet burns {fuel_t:,.0f} t of fuel a year at sea.".format(**total)
        words = [burns if on_trial else f"In service, this fleet burns {fuel_in_words(total)}."]
        tiles = [
            ("Fuel a year at sea", f"{total['fuel_t']:,.0f} t"),
            ("CO2 a year at sea", f"{total['co2_t']:,.0f} t"),
        ]
    if "best_option" in table and table["best_option"].notna().any():
        words.append(_best_options(table))
    for phrase, label, key, ships in filter(lambda test: test[-1], tests):
        passing = f"{total[key]:,} of {ships:,}"
        without = f"With wind, {passing} ships {phrase}, and {total[f'{key}_no_wind']:,} without."
        words.append(without if fitted else f"{passing} ships {phrase}.")
        tiles.append((label, passing))
    if on_trial:
        words.append("The ships are as on trial: new, clean and laden.")
    elif fitted:
        words.append(f"In service and without wind, it burns {fuel_in_words(total)}.")
    if not fitted and "options" not in document:
        words.append("No ship has a wind device; name one with device=, or in a device column.")
    if fitted and total["ships_priced"]:
        label = "Net present value" + ", median" * ("npv" in spreads)
        tiles.append((label, _value(total, spreads, document["currency"])))
    if doubtful := int(table["flags"].str.contains("log_doubtful|log_refused").sum()):
        words.append(
            f"Check the logged fuel of {doubtful} of the ships, which is far from the model's "
            "(flags log_doubtful and log_refused)."
        )
    return FrontPage(" ".join(words), tiles, *_shown(table, total, index))
