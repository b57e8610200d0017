"""Lays a railway out as a signaller's panel, from nothing but its blocks.

`connections` finds what lies left and right of what, `straights` joins sections into straight
tracks, `stacking` and `levels` set those above each other, `layout` gives pixels, and `drawing`
paints.
"""
