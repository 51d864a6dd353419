"""A ship without power, adrift among towers.

Earth axes are north and east in metres from a local origin. Ship axes are forward and to
starboard, and headings run clockwise from north.
"""
