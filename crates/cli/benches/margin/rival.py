"""Prints the seconds that marginism takes to margin the first portfolios, and then each margin."""

import csv
import gc
import itertools
import sys
import time

from marginism import Position, SpanCalculator

INSTRUMENTS: dict[str, str] = {"": "FUT", "C": "CE", "P": "PE"}


def position(row: dict[str, str]) -> Position:
    instrument = INSTRUMENTS[row["right"]]
    return Position(row["product"], instrument, int(row["lots"]), row["month"], float(row["strike"] or 0))


def main(count: int) -> None:
    calculator = SpanCalculator.from_file("parameters.spn")
    with open("positions.csv", newline="") as file:
        accounts = itertools.groupby(csv.DictReader(file), key=lambda row: row["account"])
        portfolios = [list(map(position, rows)) for _, rows in itertools.islice(accounts, count)]
    # Holding every portfolio at once is our doing, so collecting among them must not cost it time.
    gc.freeze()
    started = time.perf_counter()
    margins = [calculator.calculate(portfolio).span_margin for portfolio in portfolios]
    print(time.perf_counter() - started)
    for margin in margins:
        print(f"{margin:.2f}")


main(int(sys.argv[1]))
