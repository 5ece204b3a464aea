"""Hristov's three models as his paper tables them, for the terminal and for pages alike."""

from collections.abc import Mapping
from dataclasses import dataclass

from pydemo.reporting.wording import amount


@dataclass(frozen=True)
class Model:
    """`columns` has the heading of each, and starts with the whole and its two parts."""

    name: str
    title: str
    text: str
    columns: Mapping[str, str]
    running: tuple[str, ...] = ()  # sums over ages already, which have no total

    @property
    def selection(self) -> str:
        return ",\n    ".join(
            f"{_WORKED_OUT[name]} AS {name}" if name in _WORKED_OUT else name
            for name in self.columns
        )


_WORKED_OUT = {
    # From the running sums, which count each year of a wide group.
    **{
        f"extra_survivors{part}": f"survivors_so_far{part}\n"
        f"        - lag(survivors_so_far{part}, 1, 0) OVER (ORDER BY age)"
        for part in ("", "_direct", "_indirect")
    },
    "survivor_years_direct": "person_years_direct - saved_years_direct",
    "survivor_years_indirect": "person_years_indirect - saved_years_indirect - delta_ad",
}

MODELS = [
    Model(
        "final_effects",
        "First model: final effects",
        "Each life saved at an age counts with all the years from there to the last age.",
        {
            "final_effect": "Final effect",
            "final_direct": "Direct",
            "final_indirect": "Indirect",
            "final_onward": "From this age on",
            "saved": "Lives saved",
            "saved_direct": "Saved directly",
            "saved_indirect": "Saved indirectly",
        },
        running=("final_onward",),
    ),
    Model(
        "extra_survivors",
        "Second model: survivors",
        "The extra survivors at an age are the lives saved below it. They are summed over the "
        "years of age up to each group of the data.",
        {
            "extra_survivors": "Extra survivors",
            "extra_survivors_direct": "Direct",
            "extra_survivors_indirect": "Indirect",
            "survivors_so_far": "Up to this age",
        },
        running=("survivors_so_far",),
    ),
    Model(
        "person_years",
        "Third model: person-years",
        "The extra years lived at each age, ΔL. Its direct part is Δl(q) + Δd′(q): the extra "
        "survivors, and the lives saved at that age, through the risk of dying. Its indirect part "
        "is the same two through the numbers at risk, and Δ(a·d), the years of those who die.",
        {
            "person_years": "ΔL",
            "person_years_direct": "Direct",
            "person_years_indirect": "Indirect",
            "survivor_years_direct": "Δl(q)",
            "saved_years_direct": "Δd′(q)",
            "survivor_years_indirect": "Δl(l)",
            "saved_years_indirect": "Δd′(l)",
            "delta_ad": "Δ(a·d)",
        },
    ),
]


def totals_text(last_age: int, totals: list[float], at_100: list[float]) -> str:
    """Both lists have the direct and the indirect effect, in years."""
    direct, indirect, common_direct, common_indirect = (
        amount(total, signed=True) for total in (*totals, *at_100)
    )
    text = (
        f"With a last age of {last_age}, Hristov's direct effect is {direct} years in all, and his "
        f"indirect effect {indirect}. These two, unlike their sum, depend on the last age."
    )
    if last_age != 100:
        text += (
            " To compare with other pairs, take the common last age of 100: "
            f"{common_direct} and {common_indirect}."
        )
    return text
