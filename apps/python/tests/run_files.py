from typing import Any

SIGMA, EPSILON, MASS = 0.34, 120 * 0.00831446261815324, 39.948


def argon(cells: int = 4, **keys: Any) -> dict[str, Any]:
    system = {"lattice": {"model": "argon", "cells": cells}, "density": "1.4 g/cm^3", "temperature": 90}
    return {"system": system, "stages": [{"steps": "endless"}], **keys}


def water(**keys: Any) -> dict[str, Any]:
    system = {"pack": {"tip4p": 30}, "box": "2 nm", "temperature": 298}
    return {"system": system, "stages": [{"steps": "endless"}], **keys}


def dimer(distance: float, **keys: Any) -> dict[str, Any]:
    bodies = [{"model": "argon", "position": [x, 0, 0]} for x in (0, distance)]
    return {"system": {"bodies": bodies}, "precision": "double", "stages": [{"steps": "endless"}], **keys}
