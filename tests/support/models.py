"""Small models, and the closed forms that they follow."""

import math

from scipy.optimize import brentq


def inp(**sections):
    """Write a model text, in L/s with Hazen-Williams unless ``options`` says otherwise. ``|`` parts rows."""
    sections.setdefault("options", "Units LPS")
    return "".join(
        f"[{name.upper()}]\n" + "".join(row.strip() + "\n" for row in rows.split("|"))
        for name, rows in sections.items()
    )


def single_pipe(length=500, bore=100, head=60, **more):
    """Write the model R -P- J, with the ground at 10 m."""
    sections = {
        "junctions": "J 10 0",
        "reservoirs": f"R {head}",
        "pipes": f"P R J {length} {bore} 120",
        "coordinates": f"R 0 0 | J {length} 0",
    }
    return inp(**sections | more)


def street(x=0, y=0, **more):
    """Write the model R -P1- A -P2- B -P3- C, on a line 400 m apart, with the ground rising from 10 m to 18 m."""
    sections = {
        "junctions": "A 10 0 | B 14 0 | C 18 0",
        "reservoirs": "R 70",
        "pipes": "P1 R A 400 200 120 | P2 A B 400 150 120 | P3 B C 400 100 120",
        "coordinates": " | ".join(f"{node} {x + 400 * step} {y}" for step, node in enumerate("RABC")),
    }
    return inp(**sections | more)


def hazen_williams(flow_lps, length, bore_mm, c=120):
    return 10.667 * length * (flow_lps / 1000 / c) ** 1.852 / (bore_mm / 1000) ** 4.871


def velocity(flow_lps, bore_mm):
    return flow_lps / 1000 / (math.pi * (bore_mm / 2000) ** 2)


def darcy_weisbach(flow_lps, length, bore_mm, roughness_mm):
    reynolds = velocity(flow_lps, bore_mm) * bore_mm / 1000 / 1.022e-6
    friction = 0.25 / math.log10(roughness_mm / bore_mm / 3.7 + 5.74 / reynolds**0.9) ** 2
    return friction * length / (bore_mm / 1000) * velocity(flow_lps, bore_mm) ** 2 / (2 * 9.81)


def manning(flow_lps, length, bore_mm, n):
    return length * (n * velocity(flow_lps, bore_mm)) ** 2 / (bore_mm / 4000) ** (4 / 3)


def flow_for(loss, metres):
    """Find the flow at which a loss function reaches so many metres."""
    return brentq(lambda flow: loss(flow) - metres, 1e-3, 1e4)
