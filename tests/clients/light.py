# SPDX-License-Identifier: GPL-2.0
"""The same light in sRGB and in SMPTE 170M, from their primaries and transfer functions."""

# By the method of SMPTE RP 177.
TO_SRGB = ((0.9395, 0.0502, 0.0103), (0.0178, 0.9658, 0.0164), (-0.0016, -0.0044, 1.0060))
TO_170M = ((1.0654, -0.0554, -0.0100), (-0.0196, 1.0364, -0.0167), (0.0016, 0.0044, 0.9940))


def mixed(matrix, light):
    sums = (sum(weight * part for weight, part in zip(row, light, strict=True)) for row in matrix)
    return [min(max(each, 0), 1) for each in sums]


def srgb_from_170m(color):
    light = [v / 4.5 if v < 0.081 else ((v + 0.099) / 1.099) ** (1 / 0.45) for v in color]
    return [
        12.92 * v if v <= 0.0031308 else 1.055 * v ** (1 / 2.4) - 0.055
        for v in mixed(TO_SRGB, light)
    ]


def srgb_to_170m(color):
    light = [v / 12.92 if v <= 0.04045 else ((v + 0.055) / 1.055) ** 2.4 for v in color]
    return [4.5 * v if v < 0.018 else 1.099 * v**0.45 - 0.099 for v in mixed(TO_170M, light)]
