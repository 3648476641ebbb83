"""Generates routing.txt, a small vehicle-routing instance in Solomon's format, on standard output."""

import math
import random

CUSTOMERS, CAPACITY, SERVICE, DAY = 15, 50, 10, 400


def routing_text(seed: int = 1) -> str:
    uniform = random.Random(seed).random  # the one method whose sequence Python keeps across versions
    rows = [(0, 50, 50, 0, 0, DAY, 0)]
    for number in range(1, CUSTOMERS + 1):
        x, y, demand, opens = (int(uniform() * most) for most in (100, 100, 15, DAY - 200))
        closes = max(opens, math.ceil(math.dist((x, y), (50, 50)))) + 100
        rows.append((number, x, y, demand + 5, opens, closes, SERVICE))
    heading = "CUST NO.  XCOORD.  YCOORD.  DEMAND  READY TIME  DUE DATE  SERVICE TIME"
    lines = [
        "routing",
        "",
        "VEHICLE",
        "NUMBER  CAPACITY",
        f"{CUSTOMERS:6}{CAPACITY:10}",
        "",
        "CUSTOMER",
        heading,
    ]
    return "\n".join(lines + ["".join(f"{value:9}" for value in row) for row in rows])


if __name__ == "__main__":
    print(routing_text())
